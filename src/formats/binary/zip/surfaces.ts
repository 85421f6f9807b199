// The containers of profilers: X3P (ISO 25178-72), Sensofar's .plux, and the scans of SIOS's nanomeasuring
// machine. Each has a description, and members of heights.

import type { NumberType } from '../../bytes/cursor.ts'
import { allNamed, numberAt, textAt } from '../../fields/look-up.ts'
import type { Tree } from '../../fields/tree.ts'
import { parserWith } from '../../findings.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import type { Archive } from './archive.ts'
import { type Container, textOf, withoutTable } from './container.ts'

const X3P_TYPES = new Map<unknown, NumberType>(
  Object.entries({ I: 'i16', L: 'i32', F: 'f32', D: 'f64' } as const),
)

const parseX3p = parserWith((member) => (member.name === 'Increment' ? { ...member, unit: 'm' } : member))
const parsePlux = parserWith((member) => {
  const name = member.name.startsWith('ITEM_') && textAt(member.tree, 'NAME')
  if (name) return { name, tree: textAt(member.tree, 'VALUE') ?? null }
  return /^FOV_[XY]$/.test(member.name) ? { ...member, unit: 'µm' } : member
})

const first = (tree: Tree | undefined, name: string): Tree | undefined => allNamed(tree, name)[0]

async function x3pDescription(archive: Archive): Promise<string> {
  const main = archive.find(/^(?:[^/]+\/)?main\.xml$/)
  return main ? withoutTable(await textOf(archive, main), 'Datum') : ''
}

export const x3p: Container = {
  mark: /^(?:[^/]+\/)?md5checksum\.hex$/,
  async read(archive, _, found) {
    const tree = found.embed(await x3pDescription(archive), parseX3p)
    const x = first(tree, 'CX')
    if (textAt(x, 'AxisType') === 'I') addPixelSize(found, numberAt(x, 'Increment'), 'm')
  },
  async view(archive) {
    const { tree } = parseX3p(await x3pDescription(archive))
    const type = X3P_TYPES.get(textAt(first(tree, 'CZ'), 'DataType'))
    const [width, height] = [Number(first(tree, 'SizeX')), Number(first(tree, 'SizeY'))]
    const data = archive.find(/(?:^|\/)bindata\/data\.bin$/)
    // A cloud of points has absolute axes, and is no picture.
    if (!data || !type || textAt(first(tree, 'CX'), 'AxisType') !== 'I') return undefined
    return topographPicture(await archive.open(data), { offset: 0, type, width, height })
  },
}

async function pluxText(archive: Archive, name: string): Promise<string> {
  const entry = archive.find(name) ?? archive.find(`./${name}`)
  return entry ? textOf(archive, entry) : ''
}

export const plux: Container = {
  mark: /^LAYER_0\.raw$/,
  async read(archive, _, found) {
    const tree = found.embed(await pluxText(archive, 'index.xml'), parsePlux)
    found.group('Derived').add('Manufacturer', 'Sensofar')
    // Despite its name, this is the size of one pixel.
    addPixelSize(found, Number(first(tree, 'FOV_X')), 'µm')
    found.group('recipe').embed(await pluxText(archive, 'recipe.txt'))
  },
  async view(archive, heights) {
    const { tree } = parsePlux(await pluxText(archive, 'index.xml'))
    const [width, height] = [Number(first(tree, 'IMAGE_SIZE_X')), Number(first(tree, 'IMAGE_SIZE_Y'))]
    return topographPicture(await archive.open(heights), { offset: 0, type: 'f32', width, height })
  },
}

/** The description of a whole scan has the shortest name. The others list the columns of one line. */
export const nmm: Container = {
  mark: /_\d+_\d+\.dsc$/,
  async read(archive, line, found) {
    const description = archive.find(line.name.replace(nmm.mark, '.dsc'))
    if (description) found.group('NMM').embed(await textOf(archive, description))
  },
}
