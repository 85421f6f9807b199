import { gzipSync } from 'node:zlib'
import { big, type Example, joined, laidOut, little, ramp } from '../example.ts'
import { rampFromBottom } from './bytes.ts'

const picture = { width: 12, height: 9 }
// The second axis runs to the front of the head, which is shown at the top.
const bottomUp = rampFromBottom(12, 9, 37)

export const EXAMPLES: Example[] = [
  {
    name: 'the middle slice of a gzipped NIfTI-1 series, without unpacking the rest',
    format: 'NIfTI',
    bytes: gzipSync(
      joined(
        laidOut(352, {
          0: little.i32(348),
          40: little.i16(4, 12, 9, 3, 30_000),
          70: little.i16(4, 16),
          76: little.f32(-1, 2, 2, 2.2, 1500),
          108: little.f32(352),
          123: little.u8(2 + 16),
          148: 'FSL5.0',
          344: 'n+1',
        }),
        Buffer.alloc(216),
        little.i16(...bottomUp),
        Buffer.alloc(19_000_000),
      ),
    ),
    foundBy: ['pixel_size=2mm', 'slice_thickness=2.2mm', 'repetition_time=1.5s', 'descrip~FSL', 'bitpix=16'],
    picture,
  },
  {
    name: 'a big-endian NIfTI-2 slice in micrometres, whose affine turns it round',
    format: 'NIfTI',
    bytes: joined(
      laidOut(544, {
        0: [big.i32(540), 'n+2\0\r\n\x1a\n', big.i16(16, 32), big.i64(2, 12, 9)],
        104: big.f64(1, 25, 25),
        168: big.i64(544),
        432: big.f64(0, -25),
        500: big.i32(3),
      }),
      big.f32(...ramp(12, 9)),
    ),
    foundBy: ['pixel_size=25um'],
    picture,
  },
  {
    name: 'an Analyze header',
    format: 'NIfTI',
    bytes: laidOut(348, {
      0: big.i32(348),
      40: big.i16(3, 91, 109, 91),
      70: big.i16(2, 8),
      76: big.f32(0, -2, 2, 2),
    }),
    foundBy: ['pixel_size=2mm', 'dim=109'],
  },
]
