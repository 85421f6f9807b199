// Sensofar's .plux has an index and a recipe in XML, and a member of heights for each layer.

import type { Archive } from '../../bytes/zip-archive.ts'
import { firstNamed, textAt } from '../../fields/look-up.ts'
import { parserWith } from '../../findings.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { type Container, textOf } from './container.ts'

const parse = parserWith((member) => {
  const name = member.name.startsWith('ITEM_') && textAt(member.tree, 'NAME')
  if (name) return { name, tree: textAt(member.tree, 'VALUE') ?? null }
  return /^FOV_[XY]$/.test(member.name) ? { ...member, unit: 'µm' } : member
})

async function textNamed(archive: Archive, name: string): Promise<string> {
  const entry = archive.find(name) ?? archive.find(`./${name}`)
  return entry ? textOf(archive, entry) : ''
}

export const plux: Container = {
  mark: /^LAYER_0\.raw$/,
  async read(archive, _, found) {
    const tree = found.embed(await textNamed(archive, 'index.xml'), parse)
    found.group('Derived').add('Manufacturer', 'Sensofar')
    // Despite its name, this is the size of one pixel.
    addPixelSize(found, Number(firstNamed(tree, 'FOV_X')), 'µm')
    found.group('recipe').embed(await textNamed(archive, 'recipe.txt'))
  },
  async view(archive, heights) {
    const { tree } = parse(await textNamed(archive, 'index.xml'))
    const [width, height] = [
      Number(firstNamed(tree, 'IMAGE_SIZE_X')),
      Number(firstNamed(tree, 'IMAGE_SIZE_Y')),
    ]
    return topographPicture(await archive.open(heights), { offset: 0, type: 'f32', width, height })
  },
}
