// The scans of SIOS's nanomeasuring machine, which has a description in text beside each table.

import { type Container, textOf } from './container.ts'

/** The description of a whole scan has the shortest name. The others list the columns of one line. */
export const nmm: Container = {
  mark: /_\d+_\d+\.dsc$/,
  async read(archive, line, found) {
    const description = archive.find(line.name.replace(nmm.mark, '.dsc'))
    if (description) found.group('NMM').embed(await textOf(archive, description))
  },
}
