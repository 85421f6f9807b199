// Spectra with peaks in plausible places, drawn from formulas.

import { bell, counted, type Random } from './random.ts'

type Peaks = readonly (readonly [position: number, height: number])[]

const X_RAY_LINES: Peaks = [
  [277, 900],
  [525, 2100],
  [930, 1300],
  [1740, 5200],
  [2123, 3400],
  [8048, 800],
  [9713, 450],
]
const RAMAN_BANDS: Peaks = [
  [521, 2600],
  [1350, 500],
  [1582, 1900],
  [2690, 3600],
]

/** An EMSA file's header, which is also its metadata. */
export const emsaHeader = (title: string, kilovolts: number): string =>
  `#FORMAT      : EMSA/MAS Spectral Data File
#VERSION     : 1.0
#TITLE       : ${title}
#NPOINTS     : 2048
#NCOLUMNS    : 1
#XUNITS      : eV
#YUNITS      : counts
#DATATYPE    : Y
#XPERCHAN    : 5
#OFFSET      : 0
#XLABEL      : X-ray energy
#YLABEL      : Intensity
#BEAMKV   -kV: ${kilovolts}
#LIVETIME  -s: 60
#COMMENT     : Synthetic data
`

export function emsa(header: string, random: Random): string {
  const lines = X_RAY_LINES.map(([energy, height]) => [energy, height * (0.5 + random())] as const)
  const counts = Array.from({ length: 2048 }, (_, channel) => {
    const energy = 5 * channel
    const background = 600 * (1 - Math.exp(-energy / 900)) * Math.exp(-energy / 3500)
    const mean = lines.reduce(
      (sum, [at, height]) => sum + height * bell(energy - at, 28 + at / 200),
      background,
    )
    return `${counted(mean, random)},`
  })
  return `${header}#SPECTRUM    :\n${counts.join('\n')}\n#ENDOFDATA   :\n`
}

export function raman(random: Random): string {
  const bands = RAMAN_BANDS.map(([shift, height]) => [shift, height * (0.5 + random())] as const)
  const rows = Array.from({ length: 1500 }, (_, index) => {
    const shift = 200 + 2 * index
    const mean = bands.reduce(
      (sum, [at, height]) => sum + height / (1 + ((shift - at) / (4 + at / 200)) ** 2),
      120,
    )
    return `${shift},${counted(mean, random)}`
  })
  return `# Synthetic data\nRaman shift (1/cm),Intensity (counts)\n${rows.join('\n')}\n`
}
