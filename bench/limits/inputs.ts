/** Text of about `bytes`, made of numbered pieces. */
export function repeated(bytes: number, piece: (at: number) => string, between = ''): string {
  const pieces: string[] = []
  for (let length = 0; length < bytes; length += (pieces.at(-1)?.length ?? 0) + between.length) {
    pieces.push(piece(pieces.length))
  }
  return pieces.join(between)
}

function nested(bytes: number, open: string, core: string, close: string): string {
  const depth = Math.floor(bytes / (open.length + close.length))
  return open.repeat(depth) + core + close.repeat(depth)
}

export const wideJson = (bytes: number): string => `{${repeated(bytes, (n) => `"key${n}":"${n} kV"`, ',')}}`

const fitsCard = (key: string, value: string): string => `${key.padEnd(8)}= ${value.padStart(20)}`.padEnd(80)

/** Functions that make a document of a given size, for each format and each way of being wide or deep. */
export const DOCUMENTS: Readonly<Record<string, (bytes: number) => string>> = {
  'JSON, wide': wideJson,
  'JSON, deep': (bytes) => nested(bytes, '{"a":', '1', '}'),
  'JSON, one array': (bytes) => `{"counts":[${repeated(bytes, String, ',')}]}`,
  'JSON, one value': (bytes) => `{"note":"${repeated(bytes, (n) => `word${n} `)}"}`,
  'JSON, one key': (bytes) => `{"${'a('.repeat(bytes / 2)}":1}`,
  'YAML, wide': (bytes) => `---\n${repeated(bytes, (n) => `key${n}:\n  value: ${n}\n  unit: kV\n`)}`,
  'YAML, deep': (bytes) => `---\n${repeated(bytes, (n) => `key${n}: ${nested(1000, '{a: ', '1', '}')}\n`)}`,
  'YAML, aliases': (bytes) => `---\nbase: &b {a: 1, b: 2}\n${repeated(bytes, (n) => `key${n}: {<<: *b}\n`)}`,
  'XML, wide': (bytes) => `<r>${repeated(bytes, (n) => `<key${n} unit="kV">${n}</key${n}>`)}</r>`,
  'XML, deep': (bytes) => nested(bytes, '<a>', '1', '</a>'),
  'XML, attributes': (bytes) => `<r ${repeated(bytes, (n) => `key${n}="${n}" `)}/>`,
  'XML, namespaces': (bytes) => nested(bytes, '<x:a xmlns:x="u">', '1', '</x:a>'),
  INI: (bytes) => repeated(bytes, (n) => `[Section${n}]\nVoltage=${n} kV\nDate=2026-03-01\n`),
  'indented text': (bytes) => repeated(bytes, (n) => `${' '.repeat(n % 40)}Level ${n}:\n`),
  'continued lines': (bytes) => `Note = "open\n${repeated(bytes, (n) => `Key${n} = {more \\\n`)}`,
  EMSA: (bytes) => `#FORMAT : EMSA/MAS\n#SPECTRUM :\n${repeated(bytes, (n) => `${n}.0, ${n % 97}\n`)}`,
  'JCAMP-DX': (bytes) => `##TITLE= t\n##JCAMP-DX= 5\n${repeated(bytes, (n) => `##$P${n}= (0..1)\n1 2\n`)}`,
  CIF: (bytes) => `data_x\nloop_\n_atom.id\n_atom.x\n${repeated(bytes, (n) => `C${n} 0.${n}(3)\n`)}`,
  FITS: (bytes) => fitsCard('SIMPLE', 'T') + repeated(bytes, (n) => fitsCard(`K${n}`, `${n}`)),
  'DICOM dump': (bytes) => repeated(bytes, (n) => `(0018,0060) DS [${n}]    #   4, 1 Key${n}\n`),
  SPEC: (bytes) =>
    `#F f\n#E 1\n#O0 a  b\n${repeated(bytes, (n) => `#S ${n} ascan\n#P0 1 2\n#L x  y\n1 2\n`)}`,
  CSV: (bytes) => `name,value,unit\n${repeated(bytes, (n) => `key${n},${n},kV\n`)}`,
  'CSV, one row': (bytes) =>
    [(n: number) => `key${n}`, (n: number) => `100${n}`]
      .map((cell) => repeated(bytes / 2, cell, ','))
      .join('\n'),
  'tables in sections': (bytes) =>
    repeated(bytes, (n) => `[Data${n}]\nId,Name,Index,Dose (s)\nS1,leaf,ACGT,${n}\nS2,root,TTGA,2\n`),
  'headings without rows': (bytes) => repeated(bytes, (n) => `${'name,'.repeat(3 + (n % 2))}last\n`),
  'pairs in two columns': (bytes) => repeated(bytes, (n) => `Key${n}   : 4,500        Other : ${n},5\n`),
  Gamry: (bytes) => repeated(bytes, (n) => `KEY${n}\tQUANT\t${n}\tA &label (Hz)\n`),
  procpar: (bytes) => repeated(bytes, (n) => `p${n} 1 1 100 0 0 2 1 11 1 64\n1 ${n}\n0\n`),
  LAS: (bytes) => `~Version\n${repeated(bytes, (n) => `K${n}.M  ${n} : depth\n`)}`,
  'one line of pairs': (bytes) => repeated(bytes, (n) => `key${n}=${n} `),
  'one line of blanks': (bytes) => `key${' '.repeat(bytes)}x\n`,
  'one line of digits': (bytes) => `key = ${'1'.repeat(bytes)}x\n`,
}
