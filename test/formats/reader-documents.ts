import { readDocument } from '../../src/formats/read-document.ts'

export const read = (document, type?) => readDocument(Buffer.from(document), type)

/** Text is shown in quotes, and a unit in brackets. */
function shown({ path, written, value }) {
  const meaning = {
    text: () => `"${written}"`,
    number: () => Number(value.decimal),
    quantity: () => `${Number(value.decimal)} [${value.unit.symbol}]`,
    date: () => new Date(value.at).toISOString().replace('T00:00:00.000Z', ''),
  }
  return `${path.join('/')} ${meaning[value.type]()}`
}

export const fieldsOf = (document, type?) => read(document, type).fields.map(shown)
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const cards = (...lines) => lines.map((line) => line.padEnd(80)).join('')

// biome-ignore format: one document and its fields to a row
export const DOCUMENTS = {
  json: [
    ['nesting and arrays', '{"a": {"b": [1, "2", [true]]}, "c": [{"d": "x"}]}', ['a/b 1', 'a/b 2', 'a/b "true"', 'c/d "x"']],
    ['a dot in a key', '{"a.b": 1, "a": {"b": 2}}', ['a.b 1', 'a/b 2']],
    ['repeated keys', '{"a": 1, "a": 2, "__proto__": 3}', ['a 1', 'a 2', '__proto__ 3']],
    ['what Python writes', '{"a": NaN, "b": -Infinity, "c": null}', ['a "NaN"', 'b "-Infinity"']],
    ['escapes and padding', '{"a": "\\u00b5 \\"x\\"\\u0000", "b": "\\ud800"}', ['a "µ "x""', 'b "\ufffd"']],
    ['a value with its unit', '{"e": {"value": [1, 2], "units": "keV", "by": "fit"}}', ['e 1 [keV]', 'e 2 [keV]', 'e/by "fit"']],
    ['a lone value', '{"a (mm)": {"value": 1}, "b": {"value": 2, "c": 3}}', ['a 1 [mm]', 'b/value 2', 'b/c 3']],
    ['a value at the top', '{"value": 4, "unit": "nm"}', ['value 4 [nm]']],
    ['a unit in a sibling', '{"Size": [2], "SizeX": 3, "SizeUnits": ["um", "um"]}', ['Size 2 [um]', 'SizeX 3 [um]', 'SizeUnits "um"', 'SizeUnits "um"']],
    ['named values', '{"p": [{"name": "Gain", "value": 2, "unit": "V"}]}', ['p 2 [V]', 'p/name "Gain"', 'p/Gain 2 [V]']],
  ],
  yaml: [
    ['flat keys', 'a: 1\nb: "x: y" # remark\nc: ~', ['a 1', 'b "x: y"']],
    ['nesting, lists and blocks', 'a:\n  b: [1, 2]\n  c: |\n    x\n    y\nd:\n- e: 2026-03-04', ['a/b 1', 'a/b 2', 'a/c "x\ny"', 'd/e 2026-03-04']],
    ['aliases and merges', 'a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}', ['a/x 1', 'a/y 2', 'b/y 3', 'b/x 1']],
    ['an alias of itself', 'a: &a {b: *a, c: 1}', ['a/c 1']],
    ['tags and several documents', '---\na: !!python/tuple [1]\n---\na: 2', ['a 1', 'a 2']],
  ],
  xml: [
    ['elements and attributes', '<n:a xmlns:n="urn:x" n:id="7"><b>x &amp; <![CDATA[<y>]]></b><b/></n:a>', ['a/id 7', 'a/b "x & <y>"', 'a/b ""']],
    ['units', '<a><b Unit="kV">15.</b><c W="5" WUnit="nm"/><d value="2" unit="s"/></a>', ['a/b 15 [kV]', 'a/c/W 5 [nm]', 'a/c/WUnit "nm"', 'a/d 2 [s]']],
    ['pairs', '<a><p><Key>Dose</Key><Value>4</Value></p></a>', ['a/p/Key "Dose"', 'a/p/Value 4', 'a/p/Dose 4']],
    ['a plain entity', '\n<?xml version="1.0"?><!DOCTYPE a [<!ENTITY m "µm">]><a>5 &m;</a>', ['a 5 [µm]']],
  ],
  text: [
    ['INI sections', '[Beam]\nHV=5000\nNote=\n[Scan.Line]\nDwell (us) = 3\nSum=V=5kV M=x2', ['Beam/HV 5000', 'Beam/Note ""', 'Scan/Line/Dwell 3 [us]', 'Scan/Line/Sum "V=5kV M=x2"']],
    ['a setting that is commented out', '[A]\n;HV=5\nHV=10\n; Spot=3', ['A/HV 10', 'A/Spot 3']],
    ['colons that YAML would misread', 'Sample: batch #3\nTime: 12:30:00\nPath: C:\\x', ['Sample "batch #3"', 'Time "12:30:00"', 'Path "C:\\x"']],
    ['indented blocks', 'Stage:\n  X = 1 mm\n  Y = 2 mm\nUser: ada', ['Stage/X 1 [mm]', 'Stage/Y 2 [mm]', 'User "ada"']],
    ['banners', '--- Source ---\nPower: 5 W\n=== Optics ===\nSlit: 2 mm', ['Source/Power 5 [W]', 'Optics/Slit 2 [mm]']],
    ['Zeiss', '0\n2.5e-8\nAP_WD\nWD =  8.5 mm\nAP_DATE\nDate :4 Mar 2026\nAP_TIME\nTime :9:15:02', ['WD 8.5 [mm]', 'Date 2026-03-04', 'Time "9:15:02"']],
    ['JEOL', '$CM_MAG 500\n$$SM_WD 10.1\n$CM_TITLE a=b: c\n$CM_COMMENT ', ['CM_MAG 500', 'SM_WD 10.1', 'CM_TITLE "a=b: c"', 'CM_COMMENT ""']],
    ['Rigaku', '*RAS_HEADER_START\n*HW_XG_VOLT "40"\n*HW_XG_VOLT_UNIT "kV"\n10.0 55 1', ['HW_XG_VOLT 40 [kV]', 'HW_XG_VOLT_UNIT "kV"']],
    ['Bruker diffraction', "; (Data for Range 1)\n_ANODE='Cu'\n_KV=40\n  10.0  55", ['_ANODE "Cu"', '_KV 40']],
    ['Nanoscope', '\\*Scan list\n\\Scan Size: 500 nm\n\\Lines: 256', ['Scan list/Scan Size 500 [nm]', 'Scan list/Lines 256']],
    ['Nanonis', ':BIAS:\n  0.5\n:COMMENT:\n:SCAN_DIR:\nup', ['BIAS 0.5', 'COMMENT ""', 'SCAN_DIR "up"']],
    ['EMSA', '#FORMAT : EMSA\n#BEAMKV   -kV: 20.\n#ELEVANGLE-dg: 35\n#SPECTRUM :\n0., 4.\n#ENDOFDATA :', ['FORMAT "EMSA"', 'BEAMKV 20 [kV]', 'ELEVANGLE 35 [deg]', 'SPECTRUM ""', 'ENDOFDATA ""']],
    ['JCAMP-DX', '##TITLE= two\nlines $$ remark\n##$SOLVENT= <D2O>\n##$D= (0..1)\n0 2.5\n##XYDATA=(X++(Y..Y))\n450A1b2J3\n##END=', ['TITLE "two\nlines"', 'SOLVENT "D2O"', 'D 0', 'D 2.5', 'XYDATA "(X++(Y..Y))"']],
    ['SerialEM', 'Voltage = 300\n[T = Tilt axis: 85]\n[ZValue = 0]\nTiltAngle = -3', ['Voltage 300', 'T "Tilt axis: 85"', 'ZValue 0', 'ZValue/TiltAngle -3']],
    ['CIF', "data_x\n_cell_length_a 5.431(2)\n_name 'it's Si'\n_gap ?\n_note\n;\nlong\n;\nloop_\n_atom\n_x\nSi 0.5\nO .25\nloop_\n_h\n1 2 3", ['cell_length_a 5.431', 'name "it\'s Si"', 'note "long"', 'atom "Si"', 'x 0.5', 'atom "O"', 'x 0.25']],
    ['FITS', cards('SIMPLE  =  T', 'EXPTIME = 1.5D1 / [s] exposure', "OBJECT  = 'a/b''s ' / target", 'HIERARCH DET GAIN = 2', 'END'), ['SIMPLE "T"', 'EXPTIME 15 [s]', 'OBJECT "a/b\'s"', 'DET GAIN 2']],
    ['cards like those of FITS', "EXPTIME =   30.0 / [s] exposure\nFILTER  = 'R   ' / band", ['EXPTIME 30 [s]', 'FILTER "R"']],
    ['TOML', 'a = "x # y" # remark\nb = [\n 1, # one\n 2,\n]\n[[c]]\nd = { value = 3, unit = "mm" }\ne = """\nf = 1\n"""', ['a "x # y"', 'b 1', 'b 2', 'c/d 3 [mm]', 'c/e "f = 1"']],
    ['a header in braces', '{\nDim_1 = 2048 ;\nTitle = gold ;\n}', ['Dim_1 2048', 'Title "gold"']],
    ['units in brackets after values', 'A = 5 <mm>\nB := 6 [kV]', ['A 5 [mm]', 'B 6 [kV]']],
    ['several numbers on a line', 'X=1.5 mm Y=2, Z=0', ['X 1.5 [mm]', 'Y 2', 'Z 0']],
    ['tab columns', 'Tilt\t5\t°\nStep\tµm\t0,5\nSize\t1\t2\nUser:\tada\t\nGain\t= 3', ['Tilt 5 [°]', 'Step 0.5 [µm]', 'Size 1', 'Size 2', 'User "ada"', 'Gain 3']],
    ['comma columns', 'Parameter,Value,Unit\nVoltage,15,kV\n"Note, short","a, ""b""",', ['Voltage 15 [kV]', 'Note, short "a, "b""']],
    ['semicolon columns', 'Step;0,25;mm\nUser;ada;', ['Step 0.25 [mm]', 'User "ada"']],
    ['aligned columns', '# x-star     0.52\n# Material name    Nickel\n1 2 3', ['x-star 0.52', 'Material name "Nickel"']],
    ['words and numbers', 'Voltage 15 kV\nSpot 3', ['Voltage 15 [kV]', 'Spot 3']],
    ['comments above a table', '# Laser: 532 nm\n% Grating = 600\nShift,Counts\ncm-1,cts\n1,2\n3,4', ['Laser 532 [nm]', 'Grating 600']],
    ['a heading and a record', 'Sample,Dose (s),Count\nSi,2,3', ['Sample "Si"', 'Dose 2 [s]', 'Count 3']],
    ['JSON under a comment', '// exported\n{"a": {"b": 1}}', ['a/b 1']],
    ['JSON in a Markdown fence', '```json\n{"a": 1}\n```', ['a 1']],
    ['JSON Lines', '{"a": 1}\n{"a": 2}\n', ['a 1', 'a 2']],
    ['a tag that opens no XML', '<Header>\nHV = 5 kV', ['HV 5 [kV]']],
  ],
}
