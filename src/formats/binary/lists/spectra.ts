import type { Format } from '../../format.ts'
import { czi } from '../czi/czi.ts'
import { gwyddion } from '../gwyddion/gwyddion.ts'
import { igor } from '../igor/igor.ts'
import { leica } from '../leica/leica.ts'
import { nd2 } from '../nd2/nd2.ts'
import { opus } from '../opus.ts'
import { spc } from '../spc/spc.ts'
import { wdf } from '../wdf/wdf.ts'

/** Igor and SPC have no signature, so they come last. */
export const SPECTRA: readonly Format[] = [czi, leica, nd2, gwyddion, wdf, opus, igor, spc]
