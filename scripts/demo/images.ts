// Pictures that look like micrographs, drawn from formulas.

import { writePng } from '../../src/formats/pictures/write-png.ts'
import { bell, counted, type Random } from './random.ts'

export const WIDTH = 960
export const HEIGHT = 600

type Paint = (at: number, dx: number, dy: number) => void

/** Visits the pixels of a square at a random place. */
function somewhere(random: Random, reach: number, paint: Paint): void {
  const [cx, cy] = [random() * WIDTH, random() * HEIGHT]
  for (let y = Math.max(0, Math.ceil(cy - reach)); y < Math.min(HEIGHT, cy + reach); y++) {
    for (let x = Math.max(0, Math.ceil(cx - reach)); x < Math.min(WIDTH, cx + reach); x++) {
      paint(y * WIDTH + x, x - cx, y - cy)
    }
  }
}

/** Spheres as secondary electrons show them: bright at the rim, and lit from the detector's side. */
export function particles(random: Random): Uint8Array {
  const signal = new Float32Array(WIDTH * HEIGHT).fill(220)
  for (let layer = 0; layer < 900; layer++) {
    const radius = 7 + 58 * random() ** 5
    const light = 300 + 0.9 * layer
    somewhere(random, 1.6 * radius, (at, dx, dy) => {
      const out = Math.hypot(dx, dy) / radius
      const shadow = 1 - 0.6 * bell(Math.hypot(dx - 0.15 * radius, dy - 0.15 * radius) / radius, 0.62)
      const surface = light * (0.75 + 0.7 * out ** 6 - (0.22 * (dx + dy)) / radius)
      const cover = Math.min(1, Math.max(0, (1 - out) * radius))
      signal[at] = cover * surface + (1 - cover) * shadow * (signal[at] ?? 0)
    })
  }
  return writeTiff(Uint16Array.from(signal, (mean) => counted(mean, random)))
}

/** Crystals on a carbon film, each with the fringes of its lattice. */
export function lattice(random: Random): Uint8Array {
  const signal = new Float32Array(WIDTH * HEIGHT).fill(400)
  for (let crystal = 0; crystal < 14; crystal++) {
    const [radius, turn] = [50 + 60 * random(), Math.PI * random()]
    const waves = [0, 1, 2].map((third) => turn + (third * Math.PI) / 3)
    somewhere(random, 1.3 * radius, (at, dx, dy) => {
      const inside = 1 / (1 + Math.exp((Math.hypot(dx, dy) - radius) / 4))
      const fringes = waves.reduce(
        (sum, to) => sum + Math.cos(0.7 * (dx * Math.cos(to) + dy * Math.sin(to))),
        0,
      )
      signal[at] = (signal[at] ?? 0) * (1 - inside * (0.4 - 0.13 * fringes))
    })
  }
  return writeTiff(Uint16Array.from(signal, (mean) => counted(mean, random)))
}

/** Cells with blue nuclei, green fibres and red spots. */
export function cells(random: Random): Uint8Array {
  const signal = new Float32Array(WIDTH * HEIGHT * 3).fill(3)
  for (let cell = 0; cell < 22; cell++) {
    const [radius, turn] = [45 + 30 * random(), 7 * random()]
    somewhere(random, 2 * radius, (at, dx, dy) => {
      const angle = Math.atan2(dy, dx) + turn
      const out = Math.hypot(dx, dy) / radius
      const body =
        1 / (1 + Math.exp(14 * (out - 1 - 0.25 * Math.sin(2 * angle) - 0.12 * Math.sin(5 * angle + turn))))
      const nucleus = 1 / (1 + Math.exp(50 * (out - 0.32 - 0.04 * Math.sin(2 * angle))))
      const fibres = Math.sin(19 * angle + 3 * Math.sin(4 * out + 3 * angle)) ** 4
      const spots = Math.max(0, Math.sin(dx / 2.3 + 2 * Math.sin(dy / 7)) * Math.sin(dy / 2.9 + turn)) ** 6
      const glow = [
        230 * spots * bell(out - 0.5, 0.14),
        body * (1 - nucleus) * (35 + 85 * fibres),
        210 * nucleus,
      ]
      for (const [channel, value] of glow.entries())
        signal[3 * at + channel] = (signal[3 * at + channel] ?? 0) + value
    })
  }
  const samples = Uint8ClampedArray.from(signal, (mean) => counted(mean, random))
  return writePng({ width: WIDTH, height: HEIGHT, channels: 3 }, samples)
}

/** Writes a 16-bit greyscale TIFF in one strip, as many microscopes do. */
function writeTiff(samples: Uint16Array): Uint8Array {
  const header = Buffer.alloc(128)
  const tags = {
    256: WIDTH,
    257: HEIGHT,
    258: 16,
    259: 1,
    262: 1,
    273: header.length,
    278: HEIGHT,
    279: samples.byteLength,
  }
  header.write('II*\0\x08')
  header.writeUInt16LE(Object.keys(tags).length, 8)
  for (const [index, [tag, value]] of Object.entries(tags).entries()) {
    const at = 10 + 12 * index
    header.writeUInt16LE(Number(tag), at)
    header.writeUInt16LE(value > 0xffff ? 4 : 3, at + 2)
    header.writeUInt32LE(1, at + 4)
    header.writeUInt32LE(value, at + 8)
  }
  return Buffer.concat([header, new Uint8Array(samples.buffer)])
}
