// Files whose settings need no rules of their own: NeXus, Berkeley's EMD, EBSD maps, USID, NetCDF and any other.
// They differ in how they mark the dataset that is worth showing.

import type { Findings } from '../../../findings.ts'
import type { View } from '../../../format.ts'
import { labelled } from '../../../pictures/curve.ts'
import { addPixelSize, isLength } from '../../../settings/derived.ts'
import {
  type Axis,
  curveAlong,
  foldedPicture,
  INDEX_AXIS,
  isDrawable,
  lineOf,
  listedAxis,
  longAxes,
  pictureOf,
} from '../arrays.ts'
import { addTree, type Convention, namesIn, unitOf } from '../settings.ts'
import type { Dataset } from '../storage/dataset.ts'
import type { Node } from '../storage/node.ts'

const MANY_ENTRIES =
  'This HDF5 file has many numbered entries, and only the first of them are indexed. It is kept whole.'
const MAX_LOOKED_AT = 2000
// Unless the file marks it as its signal, a narrower array is a table or a matrix.
const MIN_PICTURE_SIDE = 8
const NOT_MEASURED =
  /mask|flat_?field|dark|background|table|error|flag|dev$|indices|^dim\d|^time$|specific$|_values$/i
const LIKELY_SIGNAL = /^(?:data|image|counts|intensity)|(?:patterns|flux)$|^sem image$/i

/** A dataset, with the group in which it was found. */
interface Candidate {
  readonly name: string
  readonly node: Node
  readonly dataset: Dataset
  readonly group: Node
  readonly score: number
}

const SCORE = { curve: 1, picture: 4, named: 2, signal: 8 }

/** NeXus names the group to plot by a chain of `default` attributes. */
async function defaultGroup(root: Node): Promise<Node> {
  const visited = new Set<Node>()
  let group = root
  while (!visited.has(group)) {
    visited.add(group)
    group = (await group.get(await group.attribute('default'))) ?? group
  }
  return group
}

async function isSignal(name: string, node: Node, group: Node): Promise<boolean> {
  const isEmd = (await group.attributes()).has('emd_group_type') && (await group.links()).has('dim1')
  return (
    isEmd ||
    (await group.attribute('signal')) === name ||
    (await node.attribute('signal')) === '1' ||
    (await node.attribute('CLASS')) === 'IMAGE' ||
    (await node.attributes()).has('quantity')
  )
}

async function scoreOf(name: string, node: Node, dataset: Dataset, group: Node): Promise<number> {
  if (/^dim\d/.test(name) || (await node.attribute('CLASS')) === 'DIMENSION_SCALE') return 0
  const sides = dataset.shape.filter((side) => side > 1)
  if (await isSignal(name, node, group))
    return SCORE.signal + (sides.length > 1 ? SCORE.picture : SCORE.curve)
  if (NOT_MEASURED.test(name)) return 0
  const wide = sides.filter((side) => side >= MIN_PICTURE_SIDE).length
  const bonus = LIKELY_SIGNAL.test(name) ? SCORE.named : 0
  if (wide > 1 || (bonus && sides.length > 1)) return SCORE.picture + bonus
  return wide === 1 && sides.length === 1 ? SCORE.curve + bonus : 0
}

async function likeliest(root: Node): Promise<Candidate | undefined> {
  const preferred = await defaultGroup(root)
  // A set visits what is added to it meanwhile, but each group only once.
  const groups = new Set([preferred, root])
  let [best, room] = [undefined as Candidate | undefined, MAX_LOOKED_AT]
  for (const group of groups) {
    for (const name of (await namesIn(group)).sort()) {
      if (--room < 0) return best
      const node = await group.get(name)
      if (node && !node.dataset && !NOT_MEASURED.test(name)) groups.add(node)
      if (!node || !isDrawable(node.dataset)) continue
      const candidate = {
        name,
        node,
        dataset: node.dataset,
        group,
        score: await scoreOf(name, node, node.dataset, group),
      }
      if (candidate.score > SCORE.signal && group === preferred) return candidate
      if (candidate.score > (best?.score ?? 0)) best = candidate
    }
    if (best?.score === SCORE.signal + SCORE.picture) break
  }
  return best
}

/** NeXus lists the names of the axes in an attribute, and Berkeley's EMD numbers them. */
async function axisOf({ name, node, group }: Candidate, axis: number): Promise<Axis> {
  const attributes = await group.attributes()
  const lists = [
    attributes.get('axes'),
    attributes.get(`${name}_axes`),
    (await node.attributes()).get('axes'),
  ]
  const listed = lists.find(Boolean)?.join(':').split(/[:,]/) ?? []
  for (const axisName of [listed[axis] ?? listed.at(-1) ?? '.', `dim${axis + 1}`, `dim${axis}`, 'time']) {
    const values = await group.get(axisName.trim())
    if (!values || !isDrawable(values.dataset)) continue
    const title = (await values.attribute('name')) || axisName
    return listedAxis(values.dataset, labelled(title, await unitOf(axisName, values)))
  }
  return INDEX_AXIS
}

/** USID has a row for each position, and lists the indices of the positions with the fastest first. */
async function usidWidth({ node, group }: Candidate): Promise<number> {
  if (!(await node.attributes()).has('Position_Indices')) return 0
  const indices = (await group.get('Position_Indices'))?.dataset
  if (!isDrawable(indices)) return 0
  const fastest = await lineOf(indices, 0, 2 ** 16)
  return fastest.findIndex((index, at) => at > 0 && index === fastest[0])
}

async function viewOf(candidate: Candidate): Promise<View | undefined> {
  const { name, node, dataset, group } = candidate
  const folded = await foldedPicture(dataset, await usidWidth(candidate))
  if (folded) return folded
  const [x = 0, y, before] = longAxes(dataset).reverse()
  if (y === undefined)
    return curveAlong(dataset, x, await axisOf(candidate, x), labelled(name, await unitOf(name, node)))
  if (before === undefined) return pictureOf(dataset, { y, x })
  const [last = 0, height = 0, width = 0] = [x, before, y].map((axis) => dataset.shape[axis])
  if (dataset.type.size === 1 && (last === 3 || last === 4))
    return pictureOf(dataset, { y: before, x: y, colours: x })
  // The last axis holds channels if the file says so, or if it is much longer or shorter than the two before it.
  const hasChannels =
    last > 8 * Math.max(height, width) ||
    4 * last < Math.min(height, width) ||
    (await node.attribute('interpretation')) === 'spectrum' ||
    ((await emdSpacing(group, before)) !== undefined &&
      (await emdSpacing(group, x)) === undefined &&
      dataset.shape.length === 3)
  return pictureOf(dataset, hasChannels ? { y: before, x: y, summed: x } : { y, x })
}

/** Oxford's electron images and EBSD maps are flat lists, whose width is in a header. */
async function oxfordMap(root: Node): Promise<View | undefined> {
  for (const kind of ['Electron Image', 'EBSD']) {
    let node = await root.get(kind === 'EBSD' ? '1/EBSD/Data/Band Contrast' : `1/${kind}/Data`)
    // An electron image is in a group for its detector.
    for (let level = 0; level < 2 && node && !node.dataset; level++)
      node = await node.get((await node.names())[0] ?? '')
    if (isDrawable(node?.dataset))
      return foldedPicture(node.dataset, Number(await root.value(`1/${kind}/Header/X Cells`)))
  }
  return undefined
}

/** In Berkeley's EMD, the distance between the pixels along an axis, if that runs across the sample. */
async function emdSpacing(group: Node, axis: number): Promise<[number, unit: string] | undefined> {
  const values = await group.get(`dim${axis + 1}`)
  if (!values || !isDrawable(values.dataset)) return undefined
  const unit = await unitOf('', values)
  if (!isLength(unit) || /z$|depth|wavelength/i.test(await values.attribute('name'))) return undefined
  const [first = 0, second = 0] = await lineOf(values.dataset, 0, 2)
  return first === second ? undefined : [Math.abs(second - first), unit]
}

async function addEmdPixelSize(group: Node, found: Findings): Promise<void> {
  for (const axis of [3, 2, 1, 0]) {
    const spacing = await emdSpacing(group, axis)
    if (spacing) return addPixelSize(found, ...spacing)
  }
}

export const plain: Convention = {
  async read(root, found) {
    await addTree(root, found, {
      async handle(_, node) {
        const isEmd = !node.dataset && (await node.attributes()).has('emd_group_type')
        if (isEmd) await node.file.faults.attempt(() => addEmdPixelSize(node, found))
        return false
      },
    })
    // At the top, numbered groups are separate measurements.
    const members = new Set(await namesIn(root))
    if ((await root.names()).some((name) => /\d/.test(name) && !members.has(name))) found.warn(MANY_ENTRIES)
  },

  async view(root) {
    const map = await oxfordMap(root)
    const candidate = map ? undefined : await likeliest(root)
    return candidate ? viewOf(candidate) : map
  },
}
