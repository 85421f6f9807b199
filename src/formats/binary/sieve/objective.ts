// Light microscopes often know an objective only by its name.

import type { Member } from '../../fields/tree.ts'
import { setting } from './look-up.ts'

/** From a name such as `Plan Apo 60x` or `HCX PL APO 63.0x1.40 OIL`. */
export const magnificationOf = (objective = ''): Member =>
  setting('Magnification', Number(/(?<![\d.])(\d{1,3}(?:\.\d{1,2})?) ?x/i.exec(objective)?.[1]), 'x')
