// Thermo Fisher's Velox keeps each image, spectrum and stream in a group Data/KIND/ID. Its `Data` has the frames
// as its last axis, and its `Metadata` has a column of bytes for each frame, which holds JSON in SI units.

import { firstAt, membersOf, numberAt, textAt } from '../../../fields/look-up.ts'
import type { Rule } from '../../../fields/rewrite.ts'
import type { Member, Tree } from '../../../fields/tree.ts'
import { type Findings, rounded } from '../../../findings.ts'
import { labelled } from '../../../pictures/curve.ts'
import { parseLeniently } from '../../../read-document.ts'
import { addPixelSize } from '../../../settings/derived.ts'
import { unitsByName } from '../../../settings/tables.ts'
import { tooBig } from '../../../source.ts'
import { affordable } from '../../../text/parse-cost.ts'
import { curveAlong, INDEX_AXIS, isDrawable, pictureOf } from '../arrays.ts'
import type { Program } from '../settings.ts'
import { MAX_TEXT_BYTES } from '../storage/datatype.ts'
import type { Node } from '../storage/node.ts'

const KINDS = ['Image', 'Spectrum', 'EelsSpectrumImage', 'SpectrumStream', 'SpectrumImage']
const MAX_OF_A_KIND = 16
// The further images of a file add little but their detectors, so they are read only while that is cheap.
const CHEAP_READS = 5
const TEM_MODE = '1'

const UNITS = unitsByName({
  V: 'AccelerationVoltage ExtractorVoltage',
  A: 'ScreenCurrent LastMeasuredScreenCurrent',
  m: 'CameraLength Defocus Diameter WorkingDistance Position FullScanFieldOfView',
  s: 'DwellTime LineTime FrameTime ExposureTime RealTime LiveTime PulseProcessTime',
  rad: 'AlphaTilt BetaTilt BeamConvergence ScanRotation ElevationAngle AzimuthAngle CollectionAngleRange',
  eV: 'Dispersion OffsetEnergy BeginEnergy',
})

async function* partsOf(root: Node, kind: string): AsyncGenerator<Node> {
  const parts = await root.get(`Data/${kind}`)
  for (const id of (await parts?.names())?.slice(0, MAX_OF_A_KIND) ?? []) {
    const part = await parts?.get(id)
    if (part) yield part
  }
}

/** Those of the first frame. */
async function metadataOf(part: Node): Promise<Tree> {
  const dataset = (await part.get('Metadata'))?.dataset
  if (dataset?.type.size !== 1 || dataset.count === 0) return null
  const bytes = await dataset.read(
    dataset.shape.map((side, axis) => [0, axis ? 1 : Math.min(side, MAX_TEXT_BYTES)]),
  )
  const text = part.file.over(bytes).text(bytes.length)
  if (affordable(part.file.source, text).length < text.length) throw tooBig()
  return parseLeniently(text).tree
}

/** Velox counts seconds since 1970, and writes zero for a time that it does not know. */
function timeOf(tree: Tree | undefined): Date {
  return new Date(1000 * (numberAt(tree, 'DateTime') || Number.NaN))
}

function tidy({ name, tree }: Member, parent: string): Member {
  if (name.endsWith('Datetime')) return { name, tree: timeOf(tree).toJSON() }
  if (parent !== 'CustomProperties') return { name, tree, unit: UNITS.get(name) ?? UNITS.get(parent) }
  // Outside STEM mode, this property is a flag.
  const isVoid = name === 'StemMagnification' && textAt(tree, 'type') === 'bool'
  return { name, tree: isVoid ? null : (firstAt(tree, 'value') ?? tree) }
}

/** Velox lists the settings of all detectors and modes, whether or not they took part. */
function ruleFor(metadata: Tree, kind: string): Rule {
  const used = textAt(metadata, 'BinaryResult', 'Detector') ?? ''
  // `DetectorIndex` is no help, since it is 0 for any camera.
  const detector = membersOf(firstAt(metadata, 'Detectors')).find(
    ({ tree }) => textAt(tree, 'DetectorName') === used,
  )
  const mode = textAt(metadata, 'Optics', 'OperatingMode')
  const isTem = mode ? mode === TEM_MODE : textAt(detector?.tree, 'DetectorType') === 'ImagingDetector'
  const tookPart = (section: string): boolean =>
    detector ? section === detector.name : isTem && !used.startsWith('SuperX')
  return (member, parent) => {
    const { name } = member
    if (name === 'StemMagnification' && isTem) return undefined
    if (name === 'ExposureTime' && parent.startsWith('Detector-') && !tookPart(parent)) return undefined
    const tidied = tidy(member, parent)
    // Only a spectrum has the times of the whole acquisition.
    return /^(?:Live|Real)Time$/.test(name) && kind !== 'Spectrum'
      ? { ...tidied, name: `Frame${name}` }
      : tidied
  }
}

function addDerived(metadata: Tree, found: Findings): void {
  const result = firstAt(metadata, 'BinaryResult')
  addPixelSize(found, numberAt(result, 'PixelSize', 'width'), textAt(result, 'PixelUnitX'))
  const times = ['AcquisitionStartDatetime', 'AcquisitionDatetime'].map((name) =>
    timeOf(firstAt(metadata, 'Acquisition', name)),
  )
  found.group('Derived').add(
    'Acquired',
    times.find((time) => time.getTime() > 0),
  )
}

async function addJson(group: Node, name: string, found: Findings): Promise<void> {
  const text = await group.value(name)
  if (text) found.group(name).embed(text)
}

async function energyAxis(spectrum: Node) {
  const metadata = await metadataOf(spectrum)
  // The spectrum of "SuperXG2" is the sum of the segments "SuperXG21" to "SuperXG24".
  const name = textAt(metadata, 'BinaryResult', 'Detector') ?? ''
  const detector = membersOf(firstAt(metadata, 'Detectors')).find(
    ({ tree }) => textAt(tree, 'DetectorName')?.startsWith(name) && textAt(tree, 'Dispersion'),
  )?.tree
  if (!detector) return INDEX_AXIS
  const [offset, step] = [numberAt(detector, 'OffsetEnergy') || 0, numberAt(detector, 'Dispersion')]
  return { label: labelled('Energy', 'keV'), at: (index: number) => rounded((offset + index * step) / 1000) }
}

export const velox: Program = {
  recognise: async (root) =>
    (await root.links()).has('Data') && (await root.value('Version')).includes('"Velox"'),

  async read(root, found) {
    const { file } = root
    const dearFrom = file.source.left.reads - CHEAP_READS
    let hasMetadata = false

    for (const name of ['Version', 'Info']) await addJson(root, name, found)
    for (const kind of KINDS) {
      for await (const part of partsOf(root, kind)) {
        const metadata = (await file.faults.attempt(() => metadataOf(part))) ?? null
        const group = found.group('Data').group(kind)
        group.group('Metadata').addMembers(membersOf(metadata), { revise: ruleFor(metadata, kind) })
        hasMetadata ||= membersOf(metadata).length > 0
        addDerived(metadata, found)
        await addJson(part, 'AcquisitionSettings', group)
        if (hasMetadata && file.source.left.reads <= dearFrom) return
        group.group('Data').add('shape', (await part.get('Data'))?.dataset?.shape)
      }
    }
  },

  async view(root) {
    let fallback: ReturnType<typeof pictureOf>
    for await (const image of partsOf(root, 'Image')) {
      const dataset = (await image.get('Data'))?.dataset
      if (!isDrawable(dataset)) continue
      const picture = pictureOf(dataset, { y: 0, x: 1 })
      // A detector counts in integers. Element maps and Fourier transforms are worked out, in floats.
      if (picture && dataset.type.kind === 'number' && !dataset.type.number.startsWith('f')) return picture
      fallback ??= picture
    }
    if (fallback) return fallback
    for await (const spectrum of partsOf(root, 'Spectrum')) {
      const dataset = (await spectrum.get('Data'))?.dataset
      if (isDrawable(dataset)) return curveAlong(dataset, 0, await energyAxis(spectrum), 'Counts')
    }
    return undefined
  },
}
