import { isPart } from '../../src/shared/backup-format.ts'
import { Progress } from '../transfer/progress.ts'
import type { ItemFile, Snapshot } from './snapshot.ts'

/** Reads all of a backup. Returns the items' files that are missing or damaged, and throws if a page is. */
export async function findDamage(snapshot: Snapshot): Promise<ItemFile[]> {
  for (const part of Object.keys(snapshot.manifest.parts).filter(isPart)) {
    for await (const _page of snapshot.pages(part));
  }
  const files = await snapshot.itemFiles()
  const intact = new Map<string, boolean>()
  const progress = new Progress(files)
  for (const file of files) {
    if (!intact.has(file.sha256)) intact.set(file.sha256, await snapshot.files.isIntact(file))
    progress.finish(file)
  }
  progress.clear()
  return files.filter(({ sha256 }) => !intact.get(sha256))
}
