import { gzipSync } from 'node:zlib'
import { big, type Example, joined, padded, ramp } from '../example.ts'
import { rampFromBottom } from './bytes.ts'

const blocks = (length: number) => 2880 * Math.ceil(length / 2880)

function unit(first: string, bits: number, axes: number[], cards: string[], data = joined()) {
  const sizes = axes.map((size, at) => `NAXIS${at + 1}  = ${size}`)
  const header = [first, `BITPIX  = ${bits}`, `NAXIS   = ${axes.length}`, ...sizes, ...cards, 'END']
    .map((card) => card.padEnd(80))
    .join('')
  return joined(header.padEnd(blocks(header.length)), padded(data, blocks(data.length)))
}

const PRIMARY = 'SIMPLE  =                    T'
// The first row of a FITS image is its lowest.
const bottomUp = rampFromBottom(12, 9, 37)

/** Each row is a tile: its first pixel, and one block of differences that keep six plain bits. */
const riceTiles = Array.from({ length: 9 }, (_, y) => {
  const bits = ['0111', '1000000', '001010100'.repeat(11), '00'].join('')
  return joined(
    big.i16(bottomUp[12 * y]),
    big.u8(...bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2))),
  )
})

export const EXAMPLES: Example[] = [
  {
    name: 'a FITS image with long keys, a long string and an old date',
    format: 'FITS',
    bytes: unit(
      PRIMARY,
      16,
      [12, 9],
      [
        'BZERO   = 32768',
        'EXPTIME = 1.5D2',
        "DATE-OBS= '06/01/96'",
        "TIME-OBS= '08:56:00'",
        "DATE    = '2001-02-03'",
        "OBJECT  = 'Horse&'",
        "CONTINUE  'head' / the nebula",
        'HIERARCH ESO DET GAIN = 2.5',
        'WAVELNTH= 171',
        'WAVEUNIT= -10',
        "SITELAT = '51.4769'",
      ],
      big.i16(...bottomUp.map((value) => value - 32768)),
    ),
    foundBy: [
      'exposure_time=150s',
      'acquired=1996-01-06T08:56Z',
      'object=Horsehead',
      'eso_det_gain=2.5',
      'wavelength=17.1nm',
    ],
    notBy: ['acquired=2001', 'sitelat>0'],
    picture: { width: 12, height: 9 },
  },
  {
    name: 'a cube behind a table in a gzipped FITS file',
    format: 'FITS',
    bytes: gzipSync(
      joined(
        unit(PRIMARY, 8, [], ["TELESCOP= 'HST'", "DATE    = '2001-02-03'"]),
        unit("XTENSION= 'BINTABLE'", 8, [8, 300], ['PCOUNT  = 1000'], Buffer.alloc(3400)),
        unit(
          "XTENSION= 'IMAGE   '",
          -32,
          [12, 9, 2],
          ["EXTNAME = 'SCI'"],
          joined(Buffer.alloc(432), big.f32(...bottomUp)),
        ),
      ),
    ),
    foundBy: ['instrument_model=HST', 'extname=SCI'],
    notBy: ['acquired=2001'],
    picture: { width: 12, height: 9 },
  },
  {
    name: 'a FITS image in tiles of Rice codes',
    format: 'FITS',
    // biome-ignore format: a header
    bytes: joined(unit(PRIMARY, 8, [], []), unit("XTENSION= 'BINTABLE'", 8, [8, 9], [
      'PCOUNT  = 144', 'TFIELDS = 1', "TTYPE1  = 'COMPRESSED_DATA'", "TFORM1  = '1PB(16)'", 'ZIMAGE  = T',
      'ZBITPIX = 16', 'ZNAXIS1 = 12', 'ZNAXIS2 = 9', "ZCMPTYPE= 'RICE_1'", "ZNAME1  = 'BYTEPIX'", 'ZVAL1   = 2',
    ], joined(riceTiles.map(({ length }, y) => big.u32(length, y * length)), riceTiles))),
    foundBy: ['naxis1=12', 'znaxis1=12', 'bitpix=16'],
    notBy: ['naxis1=8'],
    picture: { width: 12, height: 9 },
  },
  {
    name: 'a FITS spectrum with a blank value',
    format: 'FITS',
    bytes: unit(
      PRIMARY,
      32,
      [10, 1],
      [
        "CTYPE1  = 'WAVE'",
        "CUNIT1  = 'nm'",
        'CRVAL1  = 500',
        'CDELT1  = 2',
        'BSCALE  = 0.5',
        'BLANK   = 18',
        'MJD-OBS = 55000.5',
      ],
      big.i32(...ramp(10, 1)),
    ),
    foundBy: ['acquired=2009-06-18T12:00Z'],
    curve: { points: 9, first: [500, 0], last: [516, 8], xLabel: 'WAVE (nm)' },
  },
  {
    name: 'a gzipped FITS header without an end',
    format: 'FITS',
    bytes: gzipSync(unit(PRIMARY, 8, [1e15, -1], ['EXPTIME = 3']).subarray(0, 6 * 80)),
    foundBy: ['exposure_time=3s'],
    warns: /Only some settings/,
  },
]
