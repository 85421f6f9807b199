// Small formats, and unknown ones, that have a header of text before binary data.

import { big, type Example, joined, little, padded, ramp } from '../example.ts'
import { lines } from './bytes.ts'

const { u16, f32 } = little
const picture = { width: 8, height: 6 }
// Levelling takes a ramp out.
const levelled = { ...picture, isRamp: false }
const samples = ramp(8, 6, 37)

const surface = (name: string, bytes: Buffer, foundBy: string[]): Example => ({
  name,
  format: 'header and data',
  bytes,
  foundBy,
  picture: levelled,
})
const al3dTags = { Cols: 8, Rows: 6, PixelSizeXMeter: 2e-9, DepthImageOffset: 400 }

const frameKeys = {
  FORMAT: 100,
  VERSION: 18,
  HDRBLKS: 2,
  NPIXELB: '2 1',
  NROWS: 6,
  NCOLS: 8,
  CUMULAT: 10,
  WAVELEN: '0.71 0.70',
}
const settings = lines('[Camera]', 'Exposure = 20 ms', 'Gain = 3', 'Mode = fast')

export const EXAMPLES: Example[] = [
  surface(
    'a WSxM image',
    joined(
      lines(
        'WSxM file copyright UAM',
        'SxM Image file',
        '[Control]',
        '    X Amplitude: 16 nm',
        '[General Info]',
      ),
      lines(
        '    Image Data Type: double',
        '    Number of columns: 8',
        '    Number of rows: 6',
        '[Header end]',
      ),
      little.f64(...samples),
    ),
    ['x_amplitude=16nm', 'pixel_size=2nm'],
  ),
  {
    ...surface(
      'a Gwyddion simple field',
      joined(
        padded('Gwyddion Simple Field 1.0\nXRes = 8\nYRes = 6\nXReal = 16e-9\nXYUnits = m\n', 72),
        little.f32(...samples),
      ),
      ['pixel_size=2nm'],
    ),
    picture,
  },
  surface(
    'a BCRF image in UTF-16',
    joined(
      Buffer.from(
        'fileformat = bcrf_unicode\nheadersize = 128\nxpixels = 8\nypixels = 6\nxlength = 16\n'.padEnd(128),
        'utf16le',
      ),
      little.f32(...samples),
    ),
    ['pixel_size=2nm'],
  ),
  surface(
    'a Molecular Imaging image',
    joined(
      'fileType      Image\nxPixels       8\nyPixels       6\nxLength       16e-9\ndata          BINARY\n',
      little.i16(...samples),
    ),
    ['pixel_size=2nm'],
  ),
  surface(
    'a Nanosurf image',
    joined(
      lines(
        '[DataSet]',
        'Version=2',
        '[DataSet-Info]',
        'Date=04-03-2020',
        'Time=10:00:00',
        '[DataSet-0:1]',
        'Points=8',
      ),
      lines('Lines=6', 'Dim0Unit=m', 'Dim0Range=16e-9', 'Dim1Unit=m', 'Dim2Unit=m', 'SaveBits=16'),
      '#!',
      little.i16(...samples),
    ),
    ['pixel_size=2nm', 'acquired=2020-03-04'],
  ),
  surface(
    'an Alicona surface',
    joined(
      padded(
        [
          'AliconaImaging\0\r\n',
          Object.entries({ Version: 1, TagCount: 4, ...al3dTags }).map(([key, value]) => [
            padded(key, 20),
            padded(`${value}`, 30),
            '\r\n',
          ]),
        ],
        400,
      ),
      little.f32(...samples),
    ),
    ['pixel_size=2nm', 'cols=8'],
  ),

  {
    name: 'a Bruker frame',
    format: 'header and data',
    bytes: joined(
      padded(
        Object.entries(frameKeys).map(([key, value]) => `${key.padEnd(7)}:${value}`.padEnd(80)),
        1024,
      ),
      u16(...samples),
    ),
    foundBy: ['exposure_time=10s', 'wavelength=0.71Å'],
    picture,
  },
  {
    name: 'a Merlin frame',
    format: 'header and data',
    bytes: joined(
      padded(
        'MQ1,000001,00384,01,0008,0006,U16,   1x1,01,2021-04-15 14:01:38.9,0.001,0,0,0,1.2E+2,5.1E+2,',
        384,
      ),
      big.u16(...samples),
    ),
    foundBy: ['exposure_time=1ms', 'acquired=2021-04-15', 'threshold0=120keV'],
    picture,
  },
  {
    name: 'an unknown header before binary data',
    format: 'header and data',
    bytes: joined(settings, 'x=\xf7', u16(...samples)),
    foundBy: ['exposure_time=20ms', 'mode=fast'],
    notBy: ['x:*'],
  },
  {
    name: 'an unknown header in UTF-16',
    format: 'header and data',
    bytes: joined(Buffer.from(`\ufeff${settings}`, 'utf16le'), f32(...samples)),
    foundBy: ['exposure_time=20ms', 'mode=fast'],
  },
]
