// The layouts in which instruments write their settings as text, and the near misses of each.

import { describe, expect, it } from 'vitest'
import { fieldsOf, read, times } from '../reader-documents.ts'

const aligned = (...rows) => rows.map((cells) => cells.map((cell) => cell.padEnd(20)).join('')).join('\n')

// biome-ignore format: one document and its fields to a row
const LAYOUTS = {
  'aligned columns': [
    ['decimal commas', aligned(['Bias (V)', '0,1250'], ['Limit (V)', '4,500'], ['Step', '0,5']), ['Bias 0.125 [V]', 'Limit 4.5 [V]', 'Step 0.5']],
    ['a column for each step', aligned(['Ns', '0', '1'], ['Type', 'Rest', 'Pulse'], ['Level', '', '2,5']), ['Ns 0', 'Ns 1', 'Type "Rest"', 'Type "Pulse"', 'Level 2.5']],
    ['a unit for each step', aligned(['Is', '2', '3'], ['unit Is', 'mA', 'µA']), ['Is 2 [mA]', 'Is 3 [µA]', 'unit Is "mA"', 'unit Is "µA"']],
    ['times', aligned(['tR (h:m:s)', '100:00:0,0000']), ['tR (h:m:s) "100:00:0,0000"']],
    ['no-break spaces', aligned(['Ns', '0', '1'], ['Type', 'Rest', 'Pulse']).replaceAll(' ', '\u00a0'), ['Ns 0', 'Ns 1', 'Type "Rest"', 'Type "Pulse"']],
    ['a key that ends in a number, before a real comma', 'Channel 1,500\nChannel 2,600', ['Channel 1 500', 'Channel 2 600']],
  ],
  'several pairs on a line': [
    ['two columns', 'Report\nUser    : ada          Line :   3\nDevice  :                      Vial : B 2', ['User "ada"', 'Line 3', 'Device ""', 'Vial "B 2"']],
    ['commas', 'User: ada,Path: C:\\Runs,Run no.: 4,,,\nOptics: Top,  Gain: 35', ['User "ada"', 'Path "C:\\Runs"', 'Run no. 4', 'Optics "Top"', 'Gain 35']],
    ['columns without a space after the colon', 'Report\nUser:ada        Time:9:30\nIds: MS:1,UO:2', ['User "ada"', 'Time "9:30"', 'Ids "MS:1,UO:2"']],
    ['brackets', 'Method[Type=4 , Window=1,-0.1, Zone=on]', ['Method/Type 4', 'Method/Window "1,-0.1"', 'Method/Zone "on"']],
    ['cells in turn', 'A remark!\tMag\t800\tKV\t15\tTilt\t70\tAxis\t0', ['Mag 800', 'KV 15', 'Tilt 70', 'Axis 0']],
    ['labels in turn', 'User:\tada\tSpeed:\t5\tmm/s', ['User "ada"', 'Speed 5 [mm/s]']],
    ['numbers within a value', 'Log\nRange : min = 0 V, max = 5 V', ['Range "min = 0 V, max = 5 V"', 'Range/min 0 [V]', 'Range/max 5 [V]']],
    ['what may be one value, in both ways', 'Formula = La2-xSrxCuO4, x=0.15\nfilter=a|b=c\nFilm: TiO2, baked: 2 h', ['Formula "La2-xSrxCuO4"', 'Formula "La2-xSrxCuO4, x=0.15"', 'x 0.15', 'filter "a"', 'filter "a|b=c"', 'b "c"', 'Film "TiO2"', 'Film "TiO2, baked: 2 h"', 'baked 2 [h]']],
    ['a sentence, which stays whole', 'Comment: dried, time: 5 h\nSample: gold, note: thin', ['Comment "dried, time: 5 h"', 'Sample "gold, note: thin"']],
  ],
  tables: [
    ['records in a section', '[Run],,\nUser,ada,\n,,\n[Data],,\nId,Index,Lane\nS1,ACGT,1\nS2,TTGA,', ['Run/User "ada"', 'Data/Id "S1"', 'Data/Id "S2"', 'Data/Index "ACGT"', 'Data/Index "TTGA"', 'Data/Lane 1']],
    ['results below the settings', 'Force,3 mg\n\nKind,From,Height\nStep,20 um,4 nm\nPit,30 um,-2 nm', ['Force 3 [mg]', 'Kind "Step"', 'Kind "Pit"', 'From 20 [um]', 'From 30 [um]', 'Height 4 [nm]', 'Height -2 [nm]']],
    ['an empty row among quoted records', '"[Data]","",""\n"Id","Tissue","Index"\n"S1","leaf","AC"\n"","",""\n"S2","root","TG"', ['Data/Id "S1"', 'Data/Id "S2"', 'Data/Tissue "leaf"', 'Data/Tissue "root"', 'Data/Index "AC"', 'Data/Index "TG"']],
    ['a row of units', 'User = ada\nPeak\tTime\tArea\n\tmin\tmV\nA1\t2\t30', ['User "ada"', 'Peak "A1"', 'Time 2 [min]', 'Area 30 [mV]']],
    ['a column of units', 'User = ada\nWell,Sample,Dose,Unit\nA1,x,2,mg\nA2,y,3,g', ['User "ada"', 'Well "A1"', 'Well "A2"', 'Sample "x"', 'Sample "y"', 'Dose 2 [mg]', 'Dose 3 [g]', 'Dose Unit "mg"', 'Dose Unit "g"']],
    ['results with a name, a value and a unit', 'User = ada\n\nAnalyte,Amount,Unit\nFe,12,ppm\nZn,3,ppm', ['User "ada"', 'Fe 12 [ppm]', 'Zn 3 [ppm]']],
    ['aligned records', 'Time: 30 s\n\nElement   Weight   Atoms\nFe K      12.5     20\nO K       87.5     80', ['Time 30 [s]', 'Element "Fe K"', 'Element "O K"', 'Weight 12.5', 'Weight 87.5', 'Atoms 20', 'Atoms 80']],
    ['numbers with empty and missing cells', 'User\tada\n\nTime\tStep\tValue\tNote\n0\tn.a.\t1\t\n1\t2\t3\t\n2\t2\t4\t', ['User "ada"']],
    ['a microplate', 'Mode,Absorbance\n,1,2,3,4,5,6\nA,1,2,3,4,5,OVER\nB,,,3,4,5,6', ['Mode "Absorbance"']],
    ['rows with a label', `Angle = 70\n${times(101, (n) => `E\t${n}\t70\t0.5`).join('\n')}`, ['Angle 70']],
    ['rows with a time', `Rate = 1\n${times(101, (n) => `3/17/2026 9:30:00 AM,${n}`).join('\n')}`, ['Rate 1']],
    ['settings under a heading', 'Setting name,Reading,Tolerance\nVoltage,15 kV,0.1 kV', ['Voltage 15 [kV]', 'Voltage 0.1 [kV]']],
    ['settings in various units', 'Was;Soll;Ist\nSpannung;15 kV;14 kV\nStrom;2 nA;3 nA', ['Was "Soll"', 'Was "Ist"', 'Spannung 15 [kV]', 'Spannung 14 [kV]', 'Strom 2 [nA]', 'Strom 3 [nA]']],
    ['settings with several words each', 'Sample,Steel,cut,etched\nUser,Ada,Bob,Cy', ['Sample "Steel"', 'Sample "cut"', 'Sample "etched"', 'User "Ada"', 'User "Bob"', 'User "Cy"']],
    ['such settings after an empty line', 'User,Ada\n\nSignal,SE,BSE,EDS\nGain,high,low,auto', ['User "Ada"', 'Signal "SE"', 'Signal "BSE"', 'Signal "EDS"', 'Gain "high"', 'Gain "low"', 'Gain "auto"']],
    ['records of words with a label', 'Id,User,Project,Site\nS-12,Ada,Rust,Kiel', ['Id "S-12"', 'User "Ada"', 'Project "Rust"', 'Site "Kiel"']],
    ['a line break in a cell', 'Force,3 mg\n\nKind,From,Height\n"Step\nup",20 um,4 nm\nPit,30 um,-2 nm', ['Force 3 [mg]', 'Kind "Step up"', 'Kind "Pit"', 'From 20 [um]', 'From 30 [um]', 'Height 4 [nm]', 'Height -2 [nm]']],
    ['a line break in a note', 'Note;"was\nVoltage;5 kV"\nVoltage;15 kV', ['Note "was Voltage;5 kV"', 'Voltage 15 [kV]']],
    ['quotation marks that open no cell', 'Wafer,4" Si\nMask,5"\nUser,ada', ['Wafer "4" Si"', 'Mask "5""', 'User "ada"']],
    ['a named delimiter and a padded title', 'sep=,\nResults,,\nKind,From,Height\nStep,20 um,4 nm', ['Kind "Step"', 'From 20 [um]', 'Height 4 [nm]']],
    ['a paragraph with many commas', 'User = ada\n\nno loss, harm, cost, claim, fee, or fine\nof any kind, here, there', ['User "ada"']],
    ['a zero after a cell', `# ${'remark '.repeat(30)}\n[Data]\nId,Tissue,Index\nS1,leaf\0,AC`, ['Data/Id "S1"', 'Data/Tissue "leaf"', 'Data/Index "AC"']],
    ['settings with remarks, which are no table', 'User,ada,who\nMode,fast,how\nStep,2,mm', ['User "ada"', 'User "who"', 'Mode "fast"', 'Mode "how"', 'Step 2 [mm]']],
  ],
  units: [
    ['C for a temperature', 'Oven (C) = 650\nRamp (C/min) = 5\nTemp = 25 C', ['Oven 650 [°C]', 'Ramp 5 [°C/min]', 'Temp 25 [°C]']],
    ['C for other things', 'Charge (C) = 2\nRate = 2 C\nC-rate (C) = 3', ['Charge 2 [C]', 'Rate 2 [C]', 'C-rate 3 [C]']],
    ['A for a length', 'Wavelength (A) = 1.54\nCurrent at wavelength (A) = 2', ['Wavelength 1.54 [Å]', 'Current at wavelength 2 [A]']],
    ['a suffix', '{"Size_um": 2, "time_s": 3, "StepNm": 4}', ['Size_um 2 [um]', 'Size 2 [um]', 'time_s 3 [s]', 'time 3 [s]', 'StepNm 4 [nm]', 'Step 4 [nm]']],
    ['a suffix beside a key without it', '{"Size_um": 2, "Size": 512}', ['Size_um 2 [um]', 'Size 512']],
    ['suffixes that are no units', '{"range_min": 1, "Lens-A": 2, "px_per_um": 3, "lines/mm": 4, "id_ms": "a"}', ['range_min 1', 'Lens-A 2', 'px_per_um 3', 'lines/mm 4', 'id_ms "a"']],
    ['a slash', '#MASS /mg:  ;8,5;;\n#FLOW /(ml/min):  ;60;;', ['MASS /mg 8.5 [mg]', 'MASS 8.5 [mg]', 'FLOW 60 [ml/min]']],
    ['informal ones', 'Gas (cc/min) = 4\nSum [scans] = 8\nWidth (max) = 2', ['Gas (cc/min) 4 [cc/min]', 'Gas 4 [cc/min]', 'Sum [scans] 8 [scans]', 'Sum 8 [scans]', 'Width (max) 2']],
    ['a row of its own', 'fi = 2\nunit fi = kHz\ncell = 5\nUnit cell = cubic', ['fi 2 [kHz]', 'unit fi "kHz"', 'cell 5', 'Unit cell "cubic"']],
    ['one for a family of keys', 'LINE_ALPHA1 = 1.5\nLINE_COUNT = 2\nLINE_UNIT = nm', ['LINE_ALPHA1 1.5 [nm]', 'LINE_COUNT 2', 'LINE_UNIT "nm"']],
    ['an attribute', '<a><p name="delay" value="2" unitName="minute"/></a>', ['a/p/name "delay"', 'a/p/value 2', 'a/p/unitName "minute"', 'a/p/delay 2 [minute]']],
  ],
  'values in other places': [
    ['the next line', 'Log\nMethod:\n  Indium check\nMass:\n6.5 mg\nUser: ada', ['Method "Indium check"', 'Mass 6.5 [mg]', 'User "ada"']],
    ['before a note', 'Log\nTime (usec): 500 (USB4)', ['Time 500 [usec]', 'Time "500 (USB4)"']],
    ['after empty cells', 'Report,,\n,Mass:,0.5 g\n,,Gain,2', ['Report ""', 'Mass 0.5 [g]', 'Gain 2']],
    ['after a row of dots', 'Tube voltage ...... 40 kV\nSlit......: 2 mm', ['Tube voltage 40 [kV]', 'Slit...... 2 [mm]']],
    ['between the colours of a terminal', '\x1b[1mGain\x1b[0m = \x1b[1;32m5 V\x1b[0m', ['Gain 5 [V]']],
    ['after a wide colon', '样品：铜\n波长（nm）：532', ['样品 "铜"', '波长（nm） 532 [nm]', '波长 532 [nm]']],
    ['Zygo', 'Zygo XYZ Data File - Format 1\n1 8 3 5 ""\n0 0 0 0 0 0\n0 0 64 48\n"flat  "\n" "\n" "\n0 0.5 6.3e-007 0 1 0 2e-006 86400', ['Manufacturer "Zygo"', 'Phase width 64', 'Phase height 48', 'Comment "flat"', 'Scale factor 0.5', 'Wavelength 6.3e-7 [m]', 'Obliquity factor 1', 'Pixel size 0.000002 [m]', 'Date 1970-01-02']],
    ['Gamry', 'EXPLAIN\nTAG\tCV\nTITLE\tLABEL\tSteel\tTest &Id\nVINIT\tPOTEN\t-5,0E-001\tF\tInitial &E (V)\nNOTES\tNOTES\t1\t&Notes\n\tpolished\nDELAY\tTWOPARAM\tT\t300\t0\tDelay\tTime(s)\tStab.(mV/s)\nCURVE\tTABLE\t1\n\tPt\tT\n\t0\t1', ['TAG "CV"', 'TITLE "Steel"', 'VINIT -0.5 [V]', 'NOTES "polished"', 'DELAY "T"', 'DELAY/Time 300 [s]', 'DELAY/Stab. 0 [mV/s]']],
    ['Quantum Design', '[Header]\nFILEOPENTIME,35.5,04/26/2025,6:56 pm\nINFO,Ni, foil,SAMPLE_MATERIAL\nINFO, WEIGHT, 3\nINFO,4,MASS:Sample Mass (mg)\n[Data]\nComment,T (K),M (emu)\n,2,3', ['Header/FILEOPENTIME 35.5', 'Header/FILEOPENTIME 2025-04-26T18:56:00.000Z', 'Header/SAMPLE_MATERIAL "Ni, foil"', 'Header/WEIGHT 3', 'Header/MASS 4', 'Header/Sample Mass 4 [mg]']],
    ['Varian', 'd1 3 1 14 14 14 2 1 8203 1 64\n2 1 2.5 \n0 \ndm 4 2 4 0 0 2 1 0 1 64\n2 "nny"\n"yyy"\n2 "n" "y" ', ['d1 1 [s]', 'd1 2.5 [s]', 'dm "nny"', 'dm "yyy"']],
    ['LAS 2', '~Version\nVERS. 2.0 : v\n~Well\nSTRT .F  16.5 :START\nTIME.  9:30 : at\n~A\n1.5 2', ['Version/VERS 2', 'Well/STRT 16.5 [ft]', 'Well/TIME "9:30"']],
    ['LAS 1.2', '~V\nVERS. 1.2: v\n~W\nSTRT.M 16.5:\nCOMP.  COMPANY: Deep Ltd', ['V/VERS 1.2', 'W/STRT 16.5 [m]', 'W/COMP "Deep Ltd"']],
  ],
  'what the rest of a document settles': [
    ['a decimal comma', 'a: 4,500 V\nb: 0,25\nc: 1,5 s', ['a 4.5 [V]', 'b 0.25', 'c 1.5 [s]']],
    ['three decimals throughout', 'a = 125,375\nb = 0,250\nc = 0,500', ['a 125.375', 'b 0.25', 'c 0.5']],
    ['a decimal comma in its table', 'a = 4,500\n1,25;2,5\n1,5;2,75', ['a 4.5']],
    ['a comma between thousands', 'a = 12,500 x\nb = 1,000\nc = 0.5\nd = 1.5', ['a 12500 [x]', 'b 1000', 'c 0.5', 'd 1.5']],
    ['the month first', 'a = 3/4/2026 9:30\nb = 3/17/2026', ['a 2026-03-04T09:30:00.000Z', 'b 2026-03-17']],
    ['the day first', 'a = 3/4/26\nb = 17/3/2026', ['a 2026-04-03', 'b 2026-03-17']],
    ['the order of EC-Lab', 'EC-Lab ASCII FILE\nStarted : 03.04.2026', ['Started 2026-03-04']],
    ['the order of JASCO', 'ORIGIN\tJASCO\nDATE\t19/10/28', ['ORIGIN "JASCO"', 'DATE 2019-10-28']],
  ],
}

describe.each(Object.entries(LAYOUTS))('%s', (_, documents) => {
  it.each(documents)('reads %s', (_, document, fields) => {
    expect(fieldsOf(document)).toEqual(fields)
    expect(read(document).warnings).toEqual([])
  })
})

it.each([
  ['both decimal signs', 'a = 4,500\nb = 0,25\nc = 0.5', '4500 or 4.500'],
  ['one decimal point', 'a = 1,024\nb = 0.5 nm', '1024 or 1.024'],
  ['one decimal comma', 'a = 4,500\nb = 1,5 kV', '4500 or 4.500'],
  ['commas that may be in lists', 'a = 10,200\nb = 2,2\nc = 1024,768', '10200 or 10.200'],
  ['two numbers among points', 'a = 488,561 nm\nb = 0.5\nc = 1.5', '488561 or 488.561'],
  ['two padded numbers', 'a = 100,050\nb = 0.5\nc = 1.5', '100050 or 100.050'],
  ['two numbers among commas', 'a = 512,512\nb = 0,5\nc = 1,5 kV', '512512 or 512.512'],
  ['a magnification among commas', 'a = 10,000 x\nb = 0,5\nc = 1,5 kV', '10000 or 10.000'],
  ['dates in both orders', 'a = 3/4/2026\nb = 3/17/2026\nc = 17/3/2026', '2026-04-03 or 2026-03-04'],
])('warns instead of guessing, given %s', (_, document, readings) => {
  expect(read(document).warnings).toEqual([`a: it could mean ${readings}`])
})

describe('encodings without a label', () => {
  it.each([
    ['shift_jis', '8e8e97bf3d8e5f89bb93ba', '試料 "酸化銅"'],
    ['shift_jis', '543d3235818e', 'T 25 [℃]'],
    ['gbk', 'd1f9c6b73dd1f5bbafcdad', '样品 "氧化铜"'],
    ['euc-kr', `613d${'bdc3b7e1'.repeat(8)}`, `a "${'시료'.repeat(8)}"`],
    ['windows-1252', '613d47f6df65203520b56d20b043', 'a "Göße 5 µm °C"'],
    ['windows-1252', '613d416461927320c5c4', 'a "Ada’s ÅÄ"'],
  ])('recognises %s in %s', (encoding, hex, field) => {
    const bytes = Buffer.from(hex, 'hex')
    expect(fieldsOf(bytes)).toEqual([field])
    expect(read(bytes)).toMatchObject({ mediaType: `text/plain; charset=${encoding}`, warnings: [] })
  })
})
