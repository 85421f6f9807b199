import { crc32, deflateSync } from 'node:zlib'

export const PNG_SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1')

export interface Shape {
  readonly width: number
  readonly height: number
  /** Grey, or red, green and blue. */
  readonly channels: 1 | 3
}

function chunk(type: string, data: Uint8Array): Buffer {
  const whole = Buffer.alloc(data.length + 12)
  whole.writeUInt32BE(data.length)
  whole.write(type, 4)
  whole.set(data, 8)
  whole.writeUInt32BE(crc32(whole.subarray(4, -4)), data.length + 8)
  return whole
}

/** `samples` has a byte for each channel of each pixel, row by row. */
export function writePng({ width, height, channels }: Shape, samples: Uint8ClampedArray): Uint8Array {
  const header = Buffer.alloc(13)
  header.writeUInt32BE(width)
  header.writeUInt32BE(height, 4)
  header.set([8, channels === 1 ? 0 : 2], 8)
  const length = width * channels
  // Each row starts with a zero, for "no filter".
  const rows = new Uint8Array(height * (length + 1))
  for (let y = 0; y < height; y++)
    rows.set(samples.subarray(y * length, (y + 1) * length), y * (length + 1) + 1)
  const parts = [chunk('IHDR', header), chunk('IDAT', deflateSync(rows)), chunk('IEND', new Uint8Array())]
  return Buffer.concat([PNG_SIGNATURE, ...parts])
}
