// HDF5 is a file system in a file: groups hold datasets, and both have attributes. What they mean is a matter of
// conventions, such as NeXus. hdf5-indexed-reader is not used, because it lacks compounds and has no budget.

import type { Format } from '../../format.ts'
import type { Source } from '../../source.ts'
import { hyperspy } from './conventions/hyperspy.ts'
import { imaris } from './conventions/imaris.ts'
import { odemis } from './conventions/odemis.ts'
import { plain } from './conventions/plain.ts'
import { velox } from './conventions/velox.ts'
import type { Convention } from './settings.ts'
import { findSuperblock, Hdf5File } from './storage/file.ts'
import { Node } from './storage/node.ts'

async function open(source: Source): Promise<[root: Node, Convention]> {
  const file = new Hdf5File(source, await source.head())
  const root = await Node.open(file, file.rootAddress)
  for (const convention of [velox, hyperspy, odemis, imaris]) {
    if (await convention.recognise(root)) return [root, convention]
  }
  return [root, plain]
}

export const hdf5: Format = {
  name: 'HDF5',
  recognise: (head) => findSuperblock(head) !== undefined,

  async read(source, found) {
    const [root, convention] = await open(source)
    await convention.read(root, found)
    root.file.faults.rethrow()
  },

  async view(source) {
    const [root, convention] = await open(source)
    const view = await convention.view(root)
    if (!view) root.file.faults.rethrow()
    return view
  },
}
