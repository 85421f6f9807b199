// Delmic's Odemis writes the layout of Scientific Volume Imaging: a group for each acquisition, with `ImageData`
// and `PhysicalData` in SI units. An image has the axes C, T, Z, Y and X.

import type { Member } from '../../../fields/tree.ts'
import { type Findings, parserWith } from '../../../findings.ts'
import type { View } from '../../../format.ts'
import { labelled } from '../../../pictures/curve.ts'
import { addPixelSize } from '../../../settings/derived.ts'
import { unitsByName } from '../../../settings/tables.ts'
import { curveAlong, INDEX_AXIS, isDrawable, listedAxis, longAxes, pictureOf } from '../arrays.ts'
import { addTree, namesIn, type Program, unitOf } from '../settings.ts'
import type { Node } from '../storage/node.ts'

const UNITS = unitsByName({
  V: 'AccelerationVoltage',
  A: 'EmissionCurrent',
  s: 'IntegrationTime',
  m: 'EmissionWavelength ExcitationWavelength',
})
// The state of a setting that holds only a stand-in, as a number and by its name.
const INVALID = ['111', 'Invalid']
// Each acquisition repeats the state of the whole microscope, in hundreds of fields.
const MAX_EXTRA_SETTINGS = 4

async function* imageGroupsOf(root: Node): AsyncGenerator<Node> {
  for (const name of await namesIn(root)) {
    const group = name.startsWith('Acquisition') && (await root.get(`${name}/ImageData`))
    if (group) yield group
  }
}

/** An extra setting is a pair of a value and its unit. */
function withUnit({ name, tree }: Member): Member {
  const [value = null, unit] = Array.isArray(tree) && tree.length === 2 ? tree : [tree]
  return { name, tree: value, unit: (typeof unit === 'string' && unit) || undefined }
}

async function addDerived(group: Node, found: Findings): Promise<void> {
  const [width, seconds] = [
    Number(await group.value('DimensionScaleX')),
    Number(await group.value('TOffset')),
  ]
  addPixelSize(found, width, 'm')
  if (seconds > 0) found.group('Derived').add('Acquired', new Date(1000 * seconds))
}

async function spectrumOf(group: Node): Promise<View | undefined> {
  const image = (await group.get('Image'))?.dataset
  if (!isDrawable(image)) return undefined
  const [axis = 0, next] = longAxes(image)
  if (next !== undefined) return pictureOf(image, { y: axis, x: next })
  const scale = await group.get(axis === 0 ? 'DimensionScaleC' : 'DimensionScaleT')
  const label = scale ? labelled(axis === 0 ? 'Wavelength' : 'Time', await unitOf('', scale)) : ''
  const x = isDrawable(scale?.dataset) ? await listedAxis(scale.dataset, label) : INDEX_AXIS
  return curveAlong(image, axis, x, 'Intensity')
}

export const odemis: Program = {
  recognise: async (root) => (await root.get('Acquisition0/PhysicalData')) !== undefined,

  async read(root, found) {
    let extraSettings = 0
    await addTree(root, found, {
      units: UNITS,
      async handle(name, node, group) {
        if (name === 'ImageData') await addDerived(node, found)
        if (name !== 'ExtraSettings')
          return name === 'Preview' || INVALID.includes(await node.attribute('State'))
        if (++extraSettings > MAX_EXTRA_SETTINGS) return true
        group.group(name).embed(await node.value('.'), parserWith(withUnit))
        return true
      },
    })
  },

  async view(root) {
    for await (const group of imageGroupsOf(root)) {
      const image = (await group.get('Image'))?.dataset
      const [y = 0, x = 0] = [...(image?.shape.keys() ?? [])].slice(-2)
      if (isDrawable(image) && [y, x].every((axis) => longAxes(image).includes(axis))) {
        return pictureOf(image, { y, x, depth: y - 1 })
      }
    }
    for await (const group of imageGroupsOf(root)) {
      const view = await spectrumOf(group)
      if (view) return view
    }
    return undefined
  },
}
