// What is indexed of any file: which values of a repeated key, and nothing personal.

import { type Example, joined } from '../example.ts'
import { rampPage, tiffOf } from './tiff-builder.ts'

const times = (count: number, make: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => make(at)).join('')

const frames = (count: number, content: (at: number) => string) =>
  joined(`<?xml version="1.0"?><Scan>${times(count, (at) => `<Frame>${content(at)}</Frame>`)}</Scan>`)

const aliases = `---\na0: &a0 {gain: 3}\n${times(28, (at) => `a${at + 1}: &a${at + 1} {x: *a${at}, y: *a${at}}\n`)}`

export const EXAMPLES: Example[] = [
  {
    name: 'a new value after hundreds of repeats, and only the first 100 of those that differ',
    format: 'text',
    bytes: frames(300, (at) => `<Gain>${at < 299 ? 2 : 7}</Gain><Index>${at}</Index>`),
    foundBy: ['gain=2', 'gain=7', 'index=99'],
    notBy: ['index=100'],
  },
  {
    name: 'the same number again in another unit',
    format: 'text',
    bytes: frames(2, (at) => `<Step>5</Step><StepUnit>${at ? 'mm' : 'nm'}</StepUnit>`),
    foundBy: ['step=5nm', 'step=5mm'],
  },
  {
    name: 'no personal details, wherever their names stand',
    format: 'text',
    bytes: frames(
      1,
      () =>
        '<SiteLatitude>48</SiteLatitude><Entry name="PatientName" value="Doe"/>' +
        '<ImagePositionPatient>3</ImagePositionPatient>',
    ),
    foundBy: ['ImagePositionPatient=3'],
    notBy: ['SiteLatitude=48', 'Doe'],
  },
  {
    name: 'a description in which aliases repeat each other without end',
    format: 'TIFF',
    bytes: tiffOf({ ...rampPage(), 270: aliases }),
    foundBy: ['gain=3'],
    warns: /Indexing stopped/,
    picture: { width: 8, height: 6 },
  },
]
