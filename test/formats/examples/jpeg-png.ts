import { readFileSync } from 'node:fs'
import { crc32, deflateSync } from 'node:zlib'
import { big, type Example, joined, laidOut, little, ramp } from '../example.ts'
import { directory, fraction, shorts, tiffOf } from './tiff-builder.ts'

const image = (name: string) => readFileSync(new URL(`../pictures/images/${name}`, import.meta.url))
const picture = { width: 40, height: 24 }

function segment(marker: number, ...parts) {
  const body = joined(parts)
  return joined(big.u8(0xff, marker), big.u16(body.length + 2), body)
}

const jpegWith = (name: string, ...segments) => joined('\xff\xd8', segments, image(name).subarray(2))

const XMP =
  '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description exif:GPSLatitude="48,7.5N" drone:Longitude="11.57" ' +
  'exif:FocalLength="67/10"><dc:title><rdf:Alt><rdf:li xml:lang="en">Weld seam</rdf:li></rdf:Alt></dc:title>' +
  '</rdf:Description></rdf:RDF></x:xmpmeta>'

function chunk(type: string, ...parts) {
  const body = joined(type, parts)
  return joined(big.u32(body.length - 4), body, big.u32(crc32(body)))
}

function pngWith(before: Buffer[], after: Buffer[] = [], [width, height] = [40, 24]) {
  const samples = ramp(40, 24)
  const rows = Array.from({ length: 24 }, (_, y) => big.u8(0, ...samples.slice(40 * y, 40 * y + 40)))
  const packed = deflateSync(joined(rows))
  const pixels = [chunk('IDAT', packed.subarray(0, 30)), chunk('IDAT', packed.subarray(30))]
  const header = chunk('IHDR', big.u32(width, height), big.u8(8, 0, 0, 0, 0))
  return joined('\x89PNG\r\n\x1a\n', header, before, pixels, after, chunk('IEND'))
}

export const EXAMPLES: Example[] = [
  {
    name: 'a photo taken on its side, without its position',
    format: 'JPEG',
    bytes: jpegWith(
      'lossy-on-its-side.jpg',
      segment(
        0xe1,
        'Exif\0\0',
        tiffOf({
          271: 'Acme',
          274: shorts(6),
          34665: directory({
            33434: fraction(1, 250),
            36867: '2012:02:11 14:17:08',
            37510: joined('ASCII\0\0\0', 'Lamp = 12 W'),
          }),
          34853: directory({ 2: fraction(4807, 100) }),
        }),
      ),
      segment(0xe1, 'http://ns.adobe.com/xap/1.0/\0', XMP),
    ),
    foundBy: [
      'manufacturer=Acme exposure_time=4ms acquired=2012-02-11 lamp=12W',
      'title="Weld seam" focal_length=6.7mm',
    ],
    notBy: ['gps_latitude=*', 'longitude=*'],
    picture,
  },
  {
    name: 'a progressive JPEG with restart markers, a comment, and text after its end',
    format: 'JPEG',
    bytes: joined(
      jpegWith(
        'lossy-progressive.jpg',
        segment(0xfe, '$CM_MAG 500\r\n$$SM_MICRON_BAR 100\r\n$$SM_MICRON_MARKER 10um\r\n'),
      ),
      '<?xml version="1.0"?><Stage><Tilt unit="deg">30</Tilt></Stage>',
    ),
    foundBy: ['magnification=500x pixel_size=100nm tilt=30deg image_width=40'],
    picture,
  },
  {
    name: 'the settings of a thermal camera, after a broken Exif block',
    format: 'JPEG',
    bytes: jpegWith(
      'lossy-baseline.jpg',
      segment(0xe1, 'Exif\0\0II*\0\xff\xff\0\0'),
      segment(
        0xe1,
        'FLIR\0\x01\0\0',
        laidOut(600, {
          20: big.u32(100, 64, 1),
          64: big.u16(0x20),
          76: big.u32(96),
          96: '\x02',
          128: little.f32(0.8),
        }),
      ),
    ),
    foundBy: ['emissivity=0.8'],
    warns: /damaged/,
    picture,
  },
  {
    name: 'the text and the Exif of a PNG, before and after its pixels',
    format: 'PNG',
    bytes: pngWith(
      [chunk('tEXt', 'Voltage\0', '15 kV'), chunk('pHYs', big.u32(2_000_000, 2_000_000), '\x01')],
      [
        chunk('zTXt', 'Comment\0\0', deflateSync('{"stage": {"tilt": "5 deg"}}')),
        chunk('iTXt', 'XML:com.adobe.xmp\0\0\0\0\0', XMP),
        chunk('tEXt', 'exif:GPSLatitude\0', '48/1'),
        chunk('eXIf', tiffOf({ 272: 'Scope 3' })),
      ],
    ),
    foundBy: ['voltage=15kV pixel_size=500nm stage.tilt=5deg title~Weld instrument_model="Scope 3"'],
    notBy: ['gps_latitude=*'],
    picture,
  },
  {
    name: 'an interlaced PNG with a palette',
    format: 'PNG',
    bytes: image('shown-interlaced.png'),
    foundBy: ['image_height=24'],
    picture,
  },
  {
    name: 'a PNG with bombs of text and a huge size',
    format: 'PNG',
    bytes: pngWith(
      new Array(5).fill(chunk('zTXt', 'Bomb\0\0', deflateSync(Buffer.alloc(4_000_000)))),
      [chunk('tEXt', 'Gain\0', '2')],
      [2 ** 31, 2 ** 31],
    ),
    foundBy: ['gain=2'],
    warns: /too large/,
  },
]
