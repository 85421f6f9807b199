// Zeiss's light microscopes save CZI files, whose settings are one XML document. Its sections `Information` and
// `Scaling` say how the image was taken. Most of the rest lists every objective, camera and exposure that the
// microscope had, whether or not it was used, and would make searches find the wrong files.

import { hasSignature } from '../../bytes/signature.ts'
import { allAt, firstAt, membersOf, numberAt, textAt } from '../../fields/look-up.ts'
import type { Member, Tree } from '../../fields/tree.ts'
import type { Findings, Rules } from '../../findings.ts'
import type { Format } from '../../format.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { damaged, type Source, tooBig } from '../../source.ts'
import { affordable } from '../../text/parse-cost.ts'
import { parseXml } from '../../text/xml.ts'
import { pictureOf } from './picture.ts'
import { countOf, segmentOf } from './segments.ts'

const XML_AT = 256
const MAX_XML_BYTES = 12 * 1024 * 1024
// Each child of `ImageDocument.Metadata` is a section.
const SECTION_DEPTH = 2
const TAG = /<(\/?)([A-Za-z_][^<>]*)>/g

// biome-ignore format: a table
const UNITS = {
  ExposureTime: 'ns', ExcitationWavelength: 'nm', EmissionWavelength: 'nm', Wavelength: 'nm',
  WorkingDistance: 'µm', PixelTime: 's', LineTime: 's', FrameTime: 's', AcquisitionDuration: 'ms',
}
// In the set-up of an experiment these are wishes and defaults, which the standard terms must not find.
const NAMESAKES = /exposure|wavelength|temperature|magnification|pixelsize|^detector$/i

export const czi: Format = {
  name: 'Zeiss CZI',
  recognise: (head) => hasSignature(head, 'ZISRAWFILE\0'),
  read,
  view: pictureOf,
}

/** Finds the sections without parsing them, since those that are left out may take megabytes. */
function sectionsOf(xml: string): Map<string, string> {
  const sections = new Map<string, string>()
  let [depth, start] = [0, 0]
  for (const { 0: tag, 1: isEnd, 2: content = '', index } of xml.matchAll(TAG)) {
    if (content.endsWith('/')) continue
    if (!isEnd && depth++ === SECTION_DEPTH) start = index
    if (isEnd && --depth === SECTION_DEPTH) sections.set(content, xml.slice(start, index + tag.length))
  }
  return sections
}

async function read(source: Source, found: Findings): Promise<void> {
  const segment = await segmentOf(source, 'ZISRAWMETADATA')
  if (!segment) return
  const size = await countOf(segment)
  const sections = sectionsOf((await segment.readUpTo(XML_AT, Math.min(size, MAX_XML_BYTES))).toString())
  const parse = (name: string): Tree => parseXml(affordable(source, sections.get(name) ?? ''), true).tree

  const taken = new Set<string>()
  const real: Rules = {
    units: UNITS,
    isDated: true,
    revise: (member) => {
      if (typeof member.tree === 'string' && member.name !== 'Name') taken.add(member.name)
      return member
    },
  }
  for (const name of ['Scaling', 'Information', 'CustomAttributes'])
    await found.faults.attempt(() => {
      const tree = parse(name)
      addPixelSize(found, pixelSizeOf(tree), 'm')
      found.group('Derived').add('Acquired', dateOf(firstAt(tree, 'Information')))
      found.addMembers(membersOf(tree), real)
    })
  if (XML_AT + size > segment.size) throw damaged()
  if (size > MAX_XML_BYTES || source.left.text === 0) throw tooBig()

  const planned = (member: Member): Member | undefined => {
    const isUnused = textAt(member.tree, 'IsActivated') === 'false' || member.name === 'Status'
    return isUnused || taken.has(member.name) || NAMESAKES.test(member.name) ? undefined : member
  }
  const blocks = firstAt(parse('Experiment'), 'Experiment', 'ExperimentBlocks')
  found.group('Experiment').addMembers(membersOf(blocks), { revise: planned, isDated: true })
}

/** An image without a scale has a distance of 0. */
function pixelSizeOf(section: Tree): number {
  const x = allAt(section, 'Scaling', 'Items', 'Distance').find((axis) => textAt(axis, 'Id') === 'X')
  return numberAt(x, 'Value')
}

const dateOf = (information: Tree | undefined): string | undefined =>
  textAt(information, 'Image', 'AcquisitionDateAndTime') ??
  textAt(information, 'Image', 'Dimensions', 'T', 'StartTime') ??
  textAt(information, 'Document', 'CreationDate')
