// Gwyddion saves scanning probe data as one container, whose keys are paths: `/0/data` is the first channel,
// `/0/meta` holds the settings of the file that it came from, and `/0/graph/graph/1` is a graph.

import { hasSignature } from '../../bytes/signature.ts'
import { numberAt, textAt } from '../../fields/look-up.ts'
import type { Member } from '../../fields/tree.ts'
import { group, setting } from '../../fields/tree.ts'
import type { Findings } from '../../findings.ts'
import type { Format, View } from '../../format.ts'
import { type Curve, curveOf, labelled } from '../../pictures/curve.ts'
import type { Picture } from '../../pictures/picture.ts'
import { type Raster, rasterPicture, readNumbers } from '../../pictures/raster.ts'
import { topographPicture } from '../../pictures/topograph.ts'
import { addPixelSize } from '../../settings/derived.ts'
import { damaged, type Source } from '../../source.ts'
import { asylumUnitsFor } from '../igor/asylum.ts'
import { componentsOf, type GwyArray, type GwyObject, objectAt } from './objects.ts'

const SIGNATURE = 'GWYP'
const MAX_DEPTH = 4
// These say how the data was last shown and processed.
const ABOUT_DISPLAY = /\/(?:mask|show|select|log|view|base|3d|visible|realsquare)(?:\/|$)/
const LATERAL = new Set(['xreal', 'yreal', 'xoff', 'yoff'])

export const gwyddion: Format = {
  name: 'Gwyddion',
  recognise: (head) => hasSignature(head, `${SIGNATURE}GwyContainer\0`),
  read,
  view,
}

const rootOf = (source: Source): Promise<GwyObject> => objectAt(source.slice(SIGNATURE.length))

interface Parts {
  readonly members: Member[]
  /** The first of each name, also from inner objects. */
  readonly arrays: Map<string, GwyArray>
}

async function partsOf(object: GwyObject, arrays = new Map<string, GwyArray>(), depth = 0): Promise<Parts> {
  const members: Member[] = []
  for await (const [name, value] of componentsOf(object)) {
    if (typeof value !== 'object') members.push(setting(name, value))
    else if (value.kind === 'array') arrays.set(name, arrays.get(name) ?? value)
    else if (depth < MAX_DEPTH) members.push(group(name, (await partsOf(value, arrays, depth + 1)).members))
  }
  return { members, arrays }
}

async function read(source: Source, found: Findings): Promise<void> {
  for await (const [path, value] of componentsOf(await rootOf(source))) {
    if (ABOUT_DISPLAY.test(path)) continue
    // Without their numbers, all channels share their keys.
    const name = path.split('/').findLast((step) => /\D/.test(step)) ?? path
    if (typeof value !== 'object') found.addMembers([setting(name, value)])
    else if (value.kind === 'object') {
      const { members } = await partsOf(value)
      const isChannel = value.className === 'GwyDataField' && name === 'data'
      if (isChannel) addChannel(found, members)
      else found.group(name).addMembers(members, { units: asylumUnitsFor(members) })
    }
  }
}

function addChannel(found: Findings, members: Member[]): void {
  const field = { members }
  const unit = textAt(field, 'si_unit_xy', 'unitstr')
  const withUnits = members.map((member) => (LATERAL.has(member.name) ? { ...member, unit } : member))
  found.group('data').addMembers(withUnits)
  addPixelSize(found, numberAt(field, 'xreal') / numberAt(field, 'xres'), unit)
}

async function view(source: Source): Promise<View | undefined> {
  const channels: (readonly [number, GwyObject])[] = []
  let [preview, graph]: (GwyObject | undefined)[] = []
  for await (const [path, value] of componentsOf(await rootOf(source))) {
    if (typeof value !== 'object' || value.kind !== 'object') continue
    const number = /^\/(\d+)\/data$/.exec(path)?.[1]
    if (number) channels.push([Number(number), value])
    else if (path.endsWith('/preview')) preview ??= value
    else if (value.className === 'GwyGraphModel') graph ??= value
    if (channels.length > 1 && channels.some(([number]) => number === 0)) break
  }
  const field = channels.sort(([a], [b]) => a - b)[0]?.[1] ?? preview
  if (field) return pictureOf(await partsOf(field), channels.length > 1)
  return graph && graphOf(await partsOf(graph))
}

function pictureOf({ members, arrays }: Parts, hasMore: boolean): Picture {
  const [field, data] = [{ members }, arrays.get('data')]
  if (!data) throw damaged()
  const [width, height] = [numberAt(field, 'xres'), numberAt(field, 'yres')]
  const raster: Raster = { offset: 0, type: 'f64', width, height, hasMore }
  const isHeight = textAt(field, 'si_unit_z', 'unitstr') === 'm'
  return isHeight ? topographPicture(data.body, raster) : rasterPicture(data.body, raster)
}

async function graphOf({ members, arrays }: Parts): Promise<Curve | undefined> {
  const numbersOf = async (array: GwyArray | undefined): Promise<number[]> =>
    array ? readNumbers(array.body, { offset: 0, type: 'f64' }, array.count) : []
  const labelOf = (label: string, unit: string): string =>
    labelled(textAt({ members }, label) ?? '', textAt({ members }, unit, 'unitstr') ?? '')
  const [xs, ys] = [await numbersOf(arrays.get('xdata')), await numbersOf(arrays.get('ydata'))]
  return curveOf(
    ys,
    (at) => xs[at] ?? NaN,
    labelOf('bottom_label', 'x_unit'),
    labelOf('left_label', 'y_unit'),
  )
}
