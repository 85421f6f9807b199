// X3P (ISO 25178-72), in which profilers exchange surfaces, has a description in XML and a member of heights.

import type { Archive } from '../../bytes/zip-archive.ts'
import { firstNamed, numberAt, textAt } from '../../fields/look-up.ts'
import { parserWith } from '../../findings.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { lookUp } from '../../settings/tables.ts'
import { type Container, textOf, withoutTable } from './container.ts'

const TYPES = { I: 'i16', L: 'i32', F: 'f32', D: 'f64' } as const

const parse = parserWith((member) => (member.name === 'Increment' ? { ...member, unit: 'm' } : member))

async function descriptionOf(archive: Archive): Promise<string> {
  const main = archive.find(/^(?:[^/]+\/)?main\.xml$/)
  return main ? withoutTable(await textOf(archive, main), 'Datum') : ''
}

export const x3p: Container = {
  mark: /^(?:[^/]+\/)?md5checksum\.hex$/,
  async read(archive, _, found) {
    const tree = found.embed(await descriptionOf(archive), parse)
    const x = firstNamed(tree, 'CX')
    if (textAt(x, 'AxisType') === 'I') addPixelSize(found, numberAt(x, 'Increment'), 'm')
  },
  async view(archive) {
    const { tree } = parse(await descriptionOf(archive))
    const type = lookUp(TYPES, textAt(firstNamed(tree, 'CZ'), 'DataType'))
    const [width, height] = [Number(firstNamed(tree, 'SizeX')), Number(firstNamed(tree, 'SizeY'))]
    const data = archive.find(/(?:^|\/)bindata\/data\.bin$/)
    // A cloud of points has absolute axes, and is no picture.
    if (!data || !type || textAt(firstNamed(tree, 'CX'), 'AxisType') !== 'I') return undefined
    return topographPicture(await archive.open(data), { offset: 0, type, width, height })
  },
}
