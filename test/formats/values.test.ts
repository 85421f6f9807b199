import { describe, expect, it } from 'vitest'
import { knownUnit, unitOf } from '../../src/formats/values/units.ts'
import { parseValue } from '../../src/formats/values/value.ts'

function measure(written: string) {
  const value = parseValue(written)
  if (value.type !== 'quantity' || !value.unit.known) throw new Error(`${written} has no known unit`)
  return {
    dimension: value.unit.dimension,
    base: Number(value.decimal) * value.unit.factor + value.unit.offset,
  }
}

describe('numbers', () => {
  // biome-ignore format: a table
  it.each([
    ['15', '15'], [' 15.00 ', '15.00'], ['80.', '80'], ['.02', '0.02'], ['+3', '3'], ['−4.5', '-4.5'],
    ['1e-005', '1e-005'], ['1.5E+3', '1.5e3'], ['1.e3', '1e3'], ['1.0D+03', '1.0e03'], ['0042', '0042'],
    ['1,5', '1.5'], ['0,250', '0.250'], ['1234,567', '1234.567'], ['1,234e-3', '1.234e-3'], ['1.234', '1.234'],
    ['1,234.5', '1234.5'], ['1.234,5', '1234.5'], ['15\u202f000', '15000'], ["15'000.5", '15000.5'],
    ['750727362669608961', '750727362669608961'], ['20230713', '20230713'],
  ])('reads %j as %s', (written, decimal) => {
    expect(parseValue(written)).toEqual({ type: 'number', decimal })
  })

  it('gives a unit from outside to a bare number only', () => {
    const unit = unitOf('kV')
    expect(parseValue('15', unit)).toEqual({ type: 'quantity', decimal: '15', unit })
    expect(parseValue('15 V', unit)).toMatchObject({ unit: { symbol: 'V', factor: 1 } })
    expect(parseValue('off', unit)).toEqual({ type: 'text' })
  })
})

describe('quantities', () => {
  // biome-ignore format: a table
  it.each([
    ['15000 Volt', '15kV'], ['15 KILOVOLTS', '15 KV'], ['15. kv', '0.015 MV'], ['5 mV', '0.005V'], ['12 daV', '120 V'],
    ['3 microns', '3 um'], ['3 \u00b5m', '3 \u03bcm'], ['0,25 µm', '250 nanometres'], ['1 Qm', '1e60 qm'],
    ['40 \u212b', '4nm'], ['40 A\u030a', '40 Angstroms'], ['1 inch', '25.4 [mm]'], ['20. mm2', '0.2 cm²'],
    ['21000eV', '21 KEV'], ['5 EV', '5 electron volts'], ['1 eV', '1.602176634e-19 J'], ['1e3eV', '1keV'],
    ['180°', '3.141592653589793 rad'], ['35 dg', '35 Degrees'], ['65º', '65deg'], ['1 deg', '3600 arcsec'],
    ['1 mbar', '1 hPa'], ['760 Torr', '1 atm'], ['1 mTorr', '0.001 torr'], ['1 N/m^2', '1 Pa'],
    ['25 °C', '298.15 K'], ['212 °F', '100 deg C'], ['-40 ℃', '-40 degrees Fahrenheit'], ['60 °C/min', '1 K/s'],
    ['0.5min', '30 s'], ['7.68 usec', '7680 ns'], ['1 day', '24 hrs'], ['32 hHz', '3200 s-1'], ['60 rpm', '1 Hz'],
    ['10MB', '10000000 bytes'], ['1 KiB', '1024 B'], ['2 gb', '2000000 KB'], ['1 %', '10000 ppm'],
    ['2.5kx', '2500x'], ['50.00 K X', '50000 ×'], ['47.59 nA', '47590 pA'], ['1 kΩ', '1 V/mA'],
    ['1000 mm/s', '1 m·s⁻¹'], ['1 m s^-1', '1 meter per second'], ['520 cm-1', '520 1/CM'], ['2/cm', '200 m**-1'],
    ['1 e/Å^2', '100 e-/nm²'], ['1 e⁻/Å²', '1 electrons/Å2'], ['1 (kg m^2) / s^2', '1 J'],
    ['1 W/(m·K)', '1 W m-1 K-1'], ['180 kcounts/s', '180000 cps'], ['1 MBq/nmol', '1 GBq/umol'], ['1 mM', '1 mmol/L'],
    ['40 cc/min', '40 mL/min'], ['20 C/min', '20 K/min'], ['1,3 A.h', '1300 mAh'], ['1 Wh', '3600 J'], ['1 kOe', '79577.4715459 A/m'],
  ])('finds %s equal to %s', (one, other) => {
    expect(measure(one).dimension).toBe(measure(other).dimension)
    expect(measure(one).base / measure(other).base).toBeCloseTo(1, 10)
  })

  // biome-ignore format: a table
  it.each([
    ['kV', 'A-1.kg1.m2.s-3'], ['keV', 'kg1.m2.s-2'], ['°', 'rad1'], ['%', '1'], ['kx', 'x1'], ['pH', 'pH1'],
    ['sccm', '?sccm'], ['m1', '?m1'], ['a\0b', '?a%00b'],
  ])('stores the dimension of %j as %s', (symbol, dimension) => {
    expect(unitOf(symbol).dimension).toBe(dimension)
  })

  it.each([
    '',
    '1',
    '/',
    'm/',
    'mv',
    'mhz',
    'silicon',
    'MnKa',
    'N2',
    'T2',
    'A-1',
    'S/N',
    'N/A',
    'PL',
    'NA',
    'UV',
    'constructor',
  ])('knows no unit %j', (symbol) => expect(knownUnit(symbol)).toBeUndefined())

  it.each(['sccm', 'a.u.', 'wt%', 'ions/cm2'])('keeps the unknown unit %s', (symbol) => {
    const unit = { symbol, known: false, factor: 1, offset: 0 }
    expect(parseValue(`5 ${symbol}`)).toMatchObject({ type: 'quantity', decimal: '5', unit })
  })
})

describe('dates', () => {
  // biome-ignore format: a table
  it.each([
    '2016-06-13', '2016/06/13', '2016.6.13', '2016:06:13', '13.06.2016', '13/6/2016', '06/13/2016', '13-06-2016',
    '13-Jun-2016', '13JUN2016', '13 June 2016', '13th of June, 2016', 'Jun. 13, 2016', 'Monday, June 13, 2016',
    '2016-Jun-13', '2016年6月13日', '2016-W24-1', '2016-06-13Z', '13-Jun-16', '13 June 16', '6/13/16',
  ])('reads %s as a whole day', (written) => {
    expect(parseValue(written)).toMatchObject({ type: 'date', at: Date.UTC(2016, 5, 13), wholeDay: true })
  })

  it.each([
    ['2010-02-23T12:51:30', '2010-02-23T12:51:30Z'],
    ['2024-09-01T06:01:10+02:00', '2024-09-01T04:01:10Z'],
    ['2024-09-01 06:01:10.1234567 -0330', '2024-09-01T09:31:10.123Z'],
    ['2024-09-01T06:01+02:00[Europe/Berlin]', '2024-09-01T04:01Z'],
    ['20240901T060110.5Z', '2024-09-01T06:01:10.500Z'],
    ['2024-09-01T06', '2024-09-01T06:00Z'],
    ['2024:09:01 06:01:10', '2024-09-01T06:01:10Z'],
    ['04 Mar 2026  09:15:02', '2026-03-04T09:15:02Z'],
    ['6/13/2016 12:05:00 AM', '2016-06-13T00:05Z'],
    ['June 13, 2016 at 12:05\u202fp.m. EDT', '2016-06-13T16:05Z'],
    ['3:05 PM, 13.06.2016', '2016-06-13T15:05Z'],
    ['Mon Jun 13 15:05:00 CEST 2016', '2016-06-13T13:05Z'],
    ['Mon, 13 Jun 2016 15:05:00 GMT', '2016-06-13T15:05Z'],
    ['Mon Jun 13 2016 15:05:00 GMT+0100 (British Summer Time)', '2016-06-13T14:05Z'],
    ['6.8.2021 10:00', '2021-08-06T10:00Z'],
    ['06.08.21 10:00', '2021-08-06T10:00Z'],
    ['06.13.2016 10:00', '2016-06-13T10:00Z'],
    ['1-Mar-98 10:00', '1998-03-01T10:00Z'],
    ['04.03.2026 10:05:12 (UTC+1)', '2026-03-04T09:05:12Z'],
    ['05/05/2021 24:00', '2021-05-06T00:00Z'],
    ['0001-01-01T00:00:00', '0001-01-01T00:00Z'],
  ])('reads %s as %s', (written, instant) => {
    expect(parseValue(written)).toMatchObject({ type: 'date', at: Date.parse(instant), wholeDay: false })
  })

  // biome-ignore format: a table
  it.each([
    '2016-06-13', '13-Jun-2016', '13JUN2016', 'Monday, June 13, 2016', '2016年6月13日', '2016-W24-1', '2016:06:13',
    '2016-06-13T09:30', '2016-06-13 09:30:15.250', '2016-06-13_09:30', '20160613T093015', '2016-06-13T09',
    '2016:06:13 09:30:15', '13 June 2016 14h:22m:31s', 'June 13, 2016 at 9:30 PM', '9:30 am 13-Jun-2016',
    'Mon Jun 13 09:30:15 2016', '13.06.2016 - 09:30', '2016-06-13 24:00',
  ])('notes that %s has no zone', (written) => {
    expect(parseValue(written)).toMatchObject({ type: 'date', zoned: false })
  })

  // biome-ignore format: a table
  it.each([
    '2016-06-13Z', '2016-06-13+02:00', '2016-06-13-00:00', '2016-06-13T09:30Z', '2016-06-13T09:30:15+00:00',
    '2016-06-13T09:30-08', '2016-06-13T09:30−0330', '20160613T093015Z', '20160613T0930+0200', '2016-06-13 09:30 UTC',
    '2016-06-13 09:30 CEST', '2016:06:13 09:30:15+02:00', 'Mon, 13 Jun 2016 09:30:15 GMT', 'Mon Jun 13 09:30:15 PDT 2016',
    'June 13, 2016 9:30 PM EST', 'Mon Jun 13 2016 09:30:15 GMT+0200 (Central European Summer Time)',
    '2016-06-13T09:30+02:00[Europe/Berlin]', '2016-06-13 09:30 +0530 IST',
  ])('notes that %s has a zone', (written) => {
    expect(parseValue(written)).toMatchObject({ type: 'date', zoned: true })
  })
})

describe('text', () => {
  it.each([
    ['1,234', 'it could mean 1234 or 1.234'],
    ['-12,500 kV', 'it could mean 12500 or 12.500'],
    ['255,255,255', 'it could mean 255255255 or a list of numbers'],
    ['06/08/2021', 'it could mean 2021-08-06 or 2021-06-08'],
    ['6-8-2021 10:00', 'it could mean 2021-08-06 or 2021-06-08'],
    ['29/08/22', 'its year has only two digits'],
    ['2021-06-08 10:00 CST', 'several time zones are called CST'],
  ])('does not guess at %s', (written, doubt) => {
    expect(parseValue(written)).toEqual({ type: 'text', doubt })
  })

  // biome-ignore format: a table
  it.each([
    '', '.', '-', 'NaN', '-Infinity', '1e999', '0xFF', '8,27,16', '1.2.3', '10.11.12', '10.0.0.1', '1 2', '1/2', '10-20', '14:47',
    '001.tif', '1. Methods', '3fa85f64', '5 samples were lost', 'Al 0.5mm', '1024x768', 'BENCH-100821',
    '2023-02-29', '2023-13-01', '31/04/2021', '13/13/2021', '2021-W53-1', '12 Foo 2021', '2023-07-13T25:00',
    '2023-07-13 10:60', '2023-07-13 13:00 PM', '2023-07-13T10:00+25:00', '2023-07-13T10.5', '2023-07-13 10:00 again',
  ])('leaves %j as it is', (written) => {
    expect(parseValue(written)).toEqual({ type: 'text' })
  })

  it.each(['1', '1,', '1 ', 'm/', '1:', '\u0301'])('takes a mebibyte of %j for text', (piece) => {
    const written = `1${piece.repeat(2 ** 20)}x`
    expect(parseValue(written)).toEqual({ type: 'text' })
    expect(unitOf(written).dimension.length).toBeLessThan(100)
  })
})

it('makes a well-formed value and unit of any text', () => {
  const pieces = [
    ...'0129.,-−+e/:^ TZ(µ°%²\0\ud800',
    '13',
    '2021',
    '2021-06-13',
    ' 10:30',
    'Jun',
    'kV',
    'm',
    'PM',
  ]
  let seed = 1
  const random = (below: number) => {
    seed = (seed * 48_271) % 2_147_483_647
    return seed % below
  }
  const types = new Set()
  for (let round = 0; round < 20_000; round++) {
    const written = Array.from({ length: 1 + random(6) }, () => pieces[random(pieces.length)]).join('')
    const value = parseValue(written)
    types.add(value.type)
    if ('decimal' in value) expect(value.decimal, written).toMatch(/^-?\d+(\.\d+)?(e-?\d+)?$/)
    if ('at' in value) expect(Number.isSafeInteger(value.at), written).toBe(true)
    expect(unitOf(written).dimension, written).toMatch(/^\P{C}+$/u)
  }
  expect(types).toEqual(new Set(['text', 'number', 'quantity', 'date']))
})
