import type { Format } from '../../format.ts'
import { unsupported } from '../../source.ts'

export const jpeg: Format = {
  name: 'JPEG',
  recognise: (head) => head.toString('hex', 0, 3) === 'ffd8ff',
  read: () => Promise.reject(unsupported('segments')),
  view: async () => ({
    width: 1,
    height: 1,
    bits: 8,
    shownAs: 'image/jpeg',
    draw: () => Promise.reject(unsupported('compression')),
  }),
}
