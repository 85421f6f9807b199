// Imaris keeps its settings as attributes below DataSetInfo, and a volume for each resolution, time and channel
// below DataSet.

import { addPixelSize } from '../../../settings/derived.ts'
import { unitsByName } from '../../../settings/tables.ts'
import { isDrawable, pictureOf } from '../arrays.ts'
import { addTree, type Program } from '../settings.ts'

const UNITS = unitsByName({ nm: 'LSMEmissionWavelength LSMExcitationWavelength' })
const MAX_SHOWN_PIXELS = 2048 * 2048

export const imaris: Program = {
  recognise: async (root) => (await root.attributes()).has('ImarisVersion'),

  async read(root, found) {
    const image = await root.get('DataSetInfo/Image')
    if (image) {
      const number = async (name: string): Promise<number> => Number(await image.attribute(name))
      const size = Math.abs((await number('ExtMax0')) - (await number('ExtMin0'))) / (await number('X'))
      addPixelSize(found, size, (await image.attribute('Unit')) || 'µm')
    }
    await addTree(root, found, {
      units: UNITS,
      handle: async (name) => /^(?:DataSet|Scene8?|Thumbnail)$/.test(name),
    })
  },

  async view(root) {
    const levels = (await (await root.get('DataSet'))?.names()) ?? []
    for (const level of levels) {
      const channel = await root.get(`DataSet/${level}/TimePoint 0/Channel 0`)
      const dataset = (await channel?.get('Data'))?.dataset
      if (!channel || !isDrawable(dataset)) continue
      // The volume is padded to whole chunks.
      const shape: number[] = []
      for (const [axis, side] of dataset.shape.entries()) {
        shape.push(Math.min(side, Number(await channel.attribute(`ImageSize${'ZYX'[axis]}`)) || side))
      }
      const [, height = 0, width = 0] = shape
      if (width * height <= MAX_SHOWN_PIXELS || level === levels.at(-1)) {
        return pictureOf(dataset, { depth: 0, y: 1, x: 2, shape })
      }
    }
    return undefined
  },
}
