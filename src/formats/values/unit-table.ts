/** The power of each base unit. Extra bases beyond SI's keep apart things like angles and bytes. */
type Powers = Readonly<Record<string, number>>

export interface Scale {
  readonly powers: Powers
  readonly factor: number
  readonly offset?: number
}

type Prefix = readonly [symbol: string, name: string, factor: number]

// biome-ignore format: a table
const SI: readonly Prefix[] = [
  ['q', 'quecto', 1e-30], ['r', 'ronto', 1e-27], ['y', 'yocto', 1e-24], ['z', 'zepto', 1e-21],
  ['a', 'atto', 1e-18], ['f', 'femto', 1e-15], ['p', 'pico', 1e-12], ['n', 'nano', 1e-9],
  ['μ', 'micro', 1e-6], ['u', 'micro', 1e-6], ['m', 'milli', 1e-3], ['c', 'centi', 1e-2], ['d', 'deci', 1e-1],
  ['da', 'deca', 1e1], ['h', 'hecto', 1e2], ['k', 'kilo', 1e3], ['M', 'mega', 1e6], ['G', 'giga', 1e9],
  ['T', 'tera', 1e12], ['P', 'peta', 1e15], ['E', 'exa', 1e18], ['Z', 'zetta', 1e21], ['Y', 'yotta', 1e24],
  ['R', 'ronna', 1e27], ['Q', 'quetta', 1e30],
]
const between = (least: number, most: number) =>
  SI.filter(([, , factor]) => factor >= least && factor <= most)
// For units whose extreme multiples nobody uses, and would be mistaken for abbreviations: PL, RF, PC, RT.
const USUAL = between(1e-18, 1e9)
const SMALL = between(1e-18, 1e-3)
const LARGE = between(1e3, 1e12)
// biome-ignore format: a table
const STORAGE: readonly Prefix[] = [
  ...between(1e3, 1e18),
  ['Ki', 'kibi', 2 ** 10], ['Mi', 'mebi', 2 ** 20], ['Gi', 'gibi', 2 ** 30], ['Ti', 'tebi', 2 ** 40],
  ['Pi', 'pebi', 2 ** 50], ['Ei', 'exbi', 2 ** 60],
]

const ENERGY = { kg: 1, m: 2, s: -2 }
const PRESSURE = { kg: 1, m: -1, s: -2 }
const FLUX_DENSITY = { kg: 1, s: -2, A: -1 }
const ELEMENTARY_CHARGE = 1.602176634e-19
const DEGREE = Math.PI / 180

/** Symbols keep their case; names match in any case, and with a plural `s`. Both are separated by spaces. */
type Row = readonly [symbols: string, names: string, Powers, factor: number, prefixes?: readonly Prefix[]]

const ROWS: readonly Row[] = [
  ['m', 'meter metre', { m: 1 }, 1, SI],
  ['Å', 'angstrom ångström ångstrom angstroem', { m: 1 }, 1e-10, SMALL],
  ['', 'micron', { m: 1 }, 1e-6],
  ['in', 'inch inches', { m: 1 }, 0.0254],
  ['ft', 'foot feet', { m: 1 }, 0.3048],
  ['L l', 'liter litre', { m: 3 }, 1e-3, between(1e-18, 1e3)],
  ['cc', '', { m: 3 }, 1e-6],
  ['g', 'gram gramme', { kg: 1 }, 1e-3, SI],
  ['Da', 'dalton amu', { kg: 1 }, 1.66053906892e-27, LARGE],
  ['s sec secs', 'second sec', { s: 1 }, 1, SI],
  ['', 'minute min', { s: 1 }, 60],
  ['h', 'hour hr', { s: 1 }, 3600],
  ['d', 'day', { s: 1 }, 86_400],
  ['', 'week', { s: 1 }, 604_800],
  ['Hz', 'hertz', { s: -1 }, 1, SI],
  ['', 'fps', { s: -1 }, 1],
  ['', 'rpm', { s: -1 }, 1 / 60],
  ['A', 'ampere ampère amp', { A: 1 }, 1, USUAL],
  ['C', 'coulomb', { A: 1, s: 1 }, 1, USUAL],
  ['Ah', '', { A: 1, s: 1 }, 3600, SMALL],
  ['e e-', 'electron', { A: 1, s: 1 }, ELEMENTARY_CHARGE],
  ['V', 'volt', { kg: 1, m: 2, s: -3, A: -1 }, 1, SI],
  ['Ω ohm Ohm', 'ohm', { kg: 1, m: 2, s: -3, A: -2 }, 1, SI],
  ['S', 'siemens', { kg: -1, m: -2, s: 3, A: 2 }, 1, SMALL],
  ['F', 'farad', { kg: -1, m: -2, s: 4, A: 2 }, 1, SMALL],
  ['H', 'henry henries', { kg: 1, m: 2, s: -2, A: -2 }, 1, SMALL],
  ['Wb', 'weber', { kg: 1, m: 2, s: -2, A: -1 }, 1, SI],
  ['T', 'tesla', FLUX_DENSITY, 1, SMALL],
  ['G', 'gauss', FLUX_DENSITY, 1e-4, between(1e-6, 1e3)],
  ['Oe', '', { A: 1, m: -1 }, 1000 / (4 * Math.PI), between(1e-3, 1e3)],
  ['N', 'newton', { kg: 1, m: 1, s: -2 }, 1, USUAL],
  ['J Nm', 'joule', ENERGY, 1, SI],
  ['eV', 'electronvolt', ENERGY, ELEMENTARY_CHARGE, SI],
  ['cal', 'calorie', ENERGY, 4.184, LARGE],
  ['Wh', '', ENERGY, 3600, between(1e-6, 1e6)],
  ['W', 'watt', { kg: 1, m: 2, s: -3 }, 1, SI],
  ['Pa', 'pascal', PRESSURE, 1, SI],
  ['bar Bar', 'bar', PRESSURE, 1e5, USUAL],
  ['Torr torr', 'torr', PRESSURE, 101_325 / 760, SMALL],
  ['', 'atmosphere atm', PRESSURE, 101_325],
  ['', 'mmhg', PRESSURE, 133.322387415],
  ['', 'psi', PRESSURE, 6894.757293168],
  ['K', 'kelvin', { K: 1 }, 1, USUAL],
  ['°K', 'degk', { K: 1 }, 1],
  ['mol', 'mole mol', { mol: 1 }, 1, SI],
  ['M', 'molar', { mol: 1, m: -3 }, 1e3, SMALL],
  ['cd', 'candela', { cd: 1 }, 1, USUAL],
  ['lm', 'lumen', { cd: 1, rad: 2 }, 1],
  ['lx', 'lux', { cd: 1, rad: 2, m: -2 }, 1],
  ['rad', 'radian rad', { rad: 1 }, 1, SMALL],
  ['sr', 'steradian', { rad: 2 }, 1, SMALL],
  // EMSA files write `dg`, and no instrument weighs in decigrams.
  ['° dg', '', { rad: 1 }, DEGREE],
  ['deg', 'degree deg', { rad: 1 }, DEGREE, SMALL],
  ['', 'arcminute arcmin', { rad: 1 }, DEGREE / 60],
  ['', 'arcsecond arcsec', { rad: 1 }, DEGREE / 3600],
  ['Bq', 'becquerel', { Bq: 1 }, 1, SI],
  ['Ci', 'curie', { Bq: 1 }, 3.7e10, USUAL],
  ['Gy', 'gray', { Gy: 1 }, 1, SI],
  ['Sv', 'sievert', { Sv: 1 }, 1, SI],
  ['B', 'byte', { B: 1 }, 1, STORAGE],
  ['bit', 'bit', { B: 1 }, 1 / 8, STORAGE],
  ['px', 'pixel', { px: 1 }, 1, LARGE],
  ['counts cts', 'count', { count: 1 }, 1, LARGE],
  ['cps', 'cps', { count: 1, s: -1 }, 1, LARGE],
  ['x X ×', '', { x: 1 }, 1, between(1e3, 1e6)],
  ['%', 'percent', {}, 1e-2],
  ['‰', 'permille', {}, 1e-3],
  ['', 'ppm', {}, 1e-6],
  ['', 'ppb', {}, 1e-9],
  ['dB', 'decibel', { dB: 1 }, 1],
  ['pH', '', { pH: 1 }, 1],
]

const symbols = new Map<string, Scale>()
const names = new Map<string, Scale>()
const words = (list: string) => list.split(' ').filter(Boolean)

function define(symbolList: string, nameList: string, scale: Scale, [symbol, name] = ['', '']): void {
  for (const stem of words(symbolList)) symbols.set(symbol + stem, scale)
  for (const stem of words(nameList)) names.set(name + stem, scale).set(`${name + stem}s`, scale)
}

for (const [symbolList, nameList, powers, factor, prefixes = []] of ROWS) {
  for (const [symbol, name, multiple] of prefixes) {
    define(symbolList, nameList, { powers, factor: factor * multiple }, [symbol, name])
  }
}
// Last, so that a plain unit wins over a prefixed one of the same spelling: pH is no picohenry.
for (const [symbolList, nameList, powers, factor] of ROWS) define(symbolList, nameList, { powers, factor })
define('°C °c', 'celsius centigrade degc', { powers: { K: 1 }, factor: 1, offset: 273.15 })
define('°F °f', 'fahrenheit degf', { powers: { K: 1 }, factor: 5 / 9, offset: (459.67 * 5) / 9 })

// Symbols that instruments write in any case. Never mV or MW, whose case matters, nor nA and uV: NA and UV
// mean other things to a microscopist.
const CASELESS = [
  'V kV μV eV keV GeV kW μW uW μA uA Hz kHz GHz THz cm nm μm um ns μs usec msec nsec',
  'kPa hPa GPa mbar mTorr mrad kg kB MB GB TB KiB MiB GiB TiB kx kcps kBq px',
].flatMap(words)
const caseless = new Map(CASELESS.map((symbol) => [symbol.toLowerCase(), symbols.get(symbol)]))
// Spectrometers that write in capitals mean electronvolts, and nothing runs at exavolts.
symbols.delete('EV')

/** One unit with its prefix, in NFKC form. */
export function scaleOf(word: string): Scale | undefined {
  const lower = word.toLowerCase()
  return symbols.get(word) ?? names.get(lower) ?? caseless.get(lower)
}
