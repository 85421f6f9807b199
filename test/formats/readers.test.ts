import * as fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { splitKey } from '../../src/formats/fields/key-unit.ts'
import { Problem } from '../../src/problem.ts'
import { DOCUMENTS, fieldsOf, read, times } from './reader-documents.ts'

describe.each(Object.entries(DOCUMENTS))('%s', (format, documents) => {
  it.each(documents)('reads %s', (_, document, fields) => {
    expect(fieldsOf(document)).toEqual(fields)
    expect(read(document)).toMatchObject({ format, warnings: [] })
  })
})

describe('the same document, saved differently', () => {
  const documents = Object.values(DOCUMENTS).flatMap((rows) => rows.map(([, document]) => document))
  const utf16 = (text) => Buffer.from(text, 'utf16le')

  it.each([
    ['with a byte order mark', (text) => `\ufeff${text}`],
    ['as UTF-16LE', (text) => utf16(`\ufeff${text}`)],
    ['as UTF-16BE', (text) => utf16(`\ufeff${text}`).swap16()],
    ['as UTF-16LE without a mark', utf16],
    ['as UTF-16BE without a mark', (text) => utf16(text).swap16()],
    ['as Windows-1252', (text) => Buffer.from(text, 'latin1')],
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['with CR', (text) => text.replaceAll('\n', '\r')],
    ['with blank lines around it', (text) => `\n\n${text}\n\n`],
    ['with padding and an end-of-file mark', (text) => `${text}\x1a\0\0`],
  ])('gives the same fields %s', (_, save) => {
    expect(documents.map((text) => fieldsOf(save(text)))).toEqual(documents.map((text) => fieldsOf(text)))
  })

  it.each([
    '{"Size": 2, "SizeUnit": "nm", "E": {"Value": 1, "Unit": "nm"}}',
    '##Title=x\n##XYData=(X++(Y..Y))\n450A1b2',
    '#Format : x\n#ElevAngle-dg: 35',
    'Data_x\nLoop_\n_Atom\nSi O',
  ])('gives the same fields in either letter case: %j', (text) => {
    const folded = (change) =>
      fieldsOf(text.replace(/[A-Z][A-Za-z]+/g, change))
        .join()
        .toLowerCase()
    expect(folded((word) => word.toUpperCase())).toBe(folded((word) => word))
    expect(folded((word) => word.toLowerCase())).toBe(folded((word) => word))
  })

  it.each(['2026-03-14', '2026/03/14', '14-Mar-2026', '14.03.2026', '03/14/2026', 'March 14, 2026'])(
    'gives the same day for %s',
    (day) => {
      const forms = [`D=${day}`, `D: ${day}`, `D\t${day}`, `$D ${day}`, `{"D": "${day}"}`, `<D>${day}</D>`]
      expect(forms.flatMap((form) => fieldsOf(form))).toEqual(forms.map(() => 'D 2026-03-14'))
    },
  )

  it('reads UTF-8 to which a Windows program added a line', () => {
    const bytes = Buffer.concat([Buffer.from('a=Zürich\n'), Buffer.from('b=5 µm', 'latin1')])
    expect(fieldsOf(bytes)).toEqual(['a "Zürich"', 'b 5 [µm]'])
  })

  it('follows a charset from the content type or the XML declaration, and otherwise asks for one', () => {
    const around = (before, after) => Buffer.from(`${before}\x83\x50\x83\x43\x91\x66${after}`, 'latin1')
    expect(fieldsOf(around('a=', ''), 'text/plain; charset=Shift_JIS')).toEqual(['a "ケイ素"'])
    const xml = read(around('<?xml version="1.0" encoding="Shift_JIS"?><a>', '</a>'))
    expect(xml).toMatchObject({
      mediaType: 'application/xml; charset=shift_jis',
      fields: [{ written: 'ケイ素' }],
    })
    expect(read(Buffer.from('a=\xcf\xf0\xee\xe1\xe0', 'latin1')).warnings).toEqual([
      expect.stringContaining('charset'),
    ])
  })
})

describe('broken documents', () => {
  it.each([
    ['{"a": 1,\r\n "b": }', undefined, 2, 7],
    ['{"a": "C:\\data"}', 'application/x-www-form-urlencoded', 1, 10],
    ['[{"a": 1}', 'text/plain;charset=UTF-8', 1, 10],
    ['a = 1', 'application/json', 1, 1],
    ['', 'application/ld+json', 1, 1],
    ['{}\n{}', 'application/json', 2, 1],
    ['<?xml version="1.0"?>\n<a><b></a>', undefined, 2, 10],
    ['<a>&nope;</a>', 'text/xml', 1, 9],
    ['a: 1\n b: 2', 'application/yaml', 2, 3],
    ['---\na: *b', undefined, 2, 4],
  ])('refuses %j sent as %s, with line and column', (document, type, line, column) => {
    const message = expect.stringContaining(`line ${line}, column ${column}`)
    const refusal = { status: 400, code: 'bad_metadata', members: { line, column }, message }
    expect(() => read(document, type)).toThrow(expect.objectContaining(refusal))
  })

  it('keeps one that is sent as plain text, and says what is wrong', () => {
    const { format, warnings } = read('{\n"a": 1,\n"b": "x",\n', 'text/plain')
    expect([format, warnings]).toEqual(['text', [expect.stringContaining('not valid JSON at line 4')]])
  })
})

describe('documents without fields', () => {
  it.each([
    'Gold particles, seen at 12:30 on https://example.org.  They moved.\nThanks, Ada',
    'Shift,Counts\n1,2\n3,4',
    '[draft] <gold> {particles',
    '<html><p>gold<br></html>',
  ])('keeps the words of %j, and warns', (text) => {
    expect(read(text)).toMatchObject({
      fields: [],
      prose: [text],
      warnings: [expect.stringContaining('No keys')],
    })
  })

  it('keeps the words of JSON that has no keys, and of comments', () => {
    expect(read('["gold", 5]')).toMatchObject({ format: 'json', prose: ['gold', '5'] })
    expect(read('# gold foil\na = 1 ; annealed\n1 2').prose).toEqual(['# gold foil\n; annealed'])
  })

  it.each([[times(256, (byte) => byte)], [[0, 0, 0]], ['%PDF-1.7\na=1']])(
    'recognises binary data (%#)',
    (bytes) => {
      expect(read(bytes)).toMatchObject({
        format: 'binary',
        fields: [],
        warnings: [expect.stringContaining('not text')],
      })
    },
  )
})

describe('limits', () => {
  const keys = (count) => times(count, (index) => `k${index}=1`).join('\n')
  const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`
  const laughs = times(40, (index) => `a${index + 1}: &a${index + 1} [*a${index}, *a${index}]`).join('\n')

  it.each([
    ['10,000 fields', keys(10_000), 10_000, undefined],
    ['one field more', keys(10_001), 10_000, '10000 fields'],
    ['32 levels', nested(32), 1, undefined],
    ['one level more', `{"b": 1, "c": ${nested(32)}}`, 1, '32 levels'],
    ['very deep arrays', `{"b": 1, "c": ${'['.repeat(200_000)}${']'.repeat(200_000)}}`, 1, '32 levels'],
    ['very deep elements', `<a b="1">${'<a>'.repeat(50_000)}${'</a>'.repeat(50_001)}`, 1, '32 levels'],
    ['a long name', `{"${'n'.repeat(300)}": 1}`, 1, '256 characters'],
    ['aliases that double', `b: 1\na0: &a0 []\n${laughs}`, 1, 'characters of keys and values'],
    [
      'aliases of a long text',
      `a: &a ${'x'.repeat(500_000)}\nb: [${'*a,'.repeat(999)}]`,
      8,
      'characters of keys',
    ],
  ])('indexes what it can of %s', (_, document, count, warning) => {
    const { fields, warnings } = read(document)
    expect(fields).toHaveLength(count)
    expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : [])
  })

  it('indexes the keys after a long array before the rest of it', () => {
    expect(fieldsOf(JSON.stringify({ counts: times(20_000, Number), gain: 2 }))).toContain('gain 2')
  })

  it.each([
    ['external', '<!ENTITY e SYSTEM "notes.txt">'],
    ['nested', '<!ENTITY d "ha"><!ENTITY e "&d;&d;">'],
    ['very long', `<!ENTITY e "${'x'.repeat(100_001)}">`],
  ])('leaves an entity that is %s as it was written', (_, declarations) => {
    expect(read(`<!DOCTYPE a [${declarations}]><a>&e;</a>`)).toMatchObject({
      fields: [{ written: '&e;' }],
      warnings: [expect.stringContaining('not expanded')],
    })
  })

  it('names the first doubtful values, and counts the rest', () => {
    const { warnings } = read(`[S]\n${times(25, (index) => `k${index}=1,234`).join('\n')}`)
    expect(warnings).toHaveLength(21)
    expect([warnings[0], warnings[20]]).toEqual([
      expect.stringMatching(/^S\.k0: .*1234/),
      expect.stringMatching(/^5 more/),
    ])
  })

  it.each(['{"a": 9007199254740993}', 'a: 9007199254740993', 'a=9007199254740993'])(
    'keeps every digit of %s',
    (text) => {
      expect(read(text).fields[0].value).toEqual({ type: 'number', decimal: '9007199254740993' })
    },
  )
})

it.each([
  ['Exposure (ms)', 'Exposure', 'ms'],
  ['X[ µm ]', 'X', 'µm'],
  ['BEAMKV   -kV', 'BEAMKV', 'kV'],
  ['k (W/(m K))', 'k', 'W/(m K)'],
  ['Width (MnKa)', 'Width (MnKa)', undefined],
  ['Detector-A', 'Detector-A', undefined],
  ['(mm)', '(mm)', undefined],
])('splits the key %j into %j and %j', (key, name, symbol) => {
  const split = splitKey(key)
  expect([split.name, split.unit?.symbol]).toEqual([name, symbol])
})

describe('random documents', () => {
  const seeded = { seed: 20_020_401, numRuns: 3000 }
  const types = fc.constantFrom(
    undefined,
    'application/json',
    'application/xml',
    'application/yaml',
    'text/plain',
    ';',
  )
  const sign = fc.constantFrom(...'{}[]<>"\'=:,;#&*!|-?%\\\t\n\0 1aµ', '---\n', '<<: ', '&a ', '*a', '"""')
  const damaged = fc
    .tuple(
      fc.constantFrom(...Object.values(DOCUMENTS).flat()),
      fc.array(fc.tuple(fc.nat(150), fc.nat(3), sign)),
    )
    .map(([[, document], edits]) =>
      edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), document),
    )

  it('end in a reading or in a refusal that has a position', async () => {
    const check = (document, type) => {
      try {
        const { fields, warnings } = read(document, type)
        expect(fields.length + warnings.length).toBeGreaterThan(0)
        for (const { path, written } of fields) {
          expect(path.length > 0 && written.isWellFormed() && !written.includes('\0')).toBe(true)
        }
      } catch (error) {
        if (!(error instanceof Problem)) throw error
        expect(error.message).toMatch(/line \d+, column \d+/)
        expect(type).not.toBe('text/plain')
      }
    }
    await fc.assert(fc.property(fc.oneof(damaged, damaged, fc.uint8Array()), types, check), seeded)
  })

  it('are JSON exactly when JSON.parse says so', async () => {
    const accepts = (parse) => {
      try {
        parse()
        return true
      } catch {
        return false
      }
    }
    const check = (json, at, put) => {
      const text = `${json.slice(0, at)}${put}${json.slice(at)} `
      expect(accepts(() => read(text, 'application/json'))).toBe(accepts(() => JSON.parse(text)))
    }
    await fc.assert(
      fc.property(fc.json(), fc.nat(30), fc.constantFrom(...'{}[]",:\\ \n0-.e', ''), check),
      seeded,
    )
  })
})
