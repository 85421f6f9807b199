import type { Command } from 'commander'
import { type Call, calling, forEach } from '../../action.ts'
import { type Item, itemId, itemPath } from '../../client/answers.ts'
import { path } from '../../client/api.ts'
import { CommandError } from '../../errors.ts'
import { ask } from '../../input.ts'
import { note, printList } from '../../output/print.ts'
import { members } from '../../output/table.ts'

export function registerTrash(program: Command): void {
  program.command('rm <items...>').description('move items to the trash').action(calling(remove))
  const trash = program.command('trash').description('see deleted items, and bring them back')
  trash.command('list', { isDefault: true }).description('list the trash (the default)').action(calling(list))
  trash.command('restore <items...>').description('take items out of the trash').action(calling(restore))
  trash
    .command('purge <items...>')
    .description('delete items in the trash for good')
    .option('--yes', 'do not ask first')
    .action(calling(purge))
}

const trashPath = (item: string): string => path`/trash/${itemId(item)}`

function remove({ api }: Call, items: string[]): Promise<void> {
  return forEach(items, async (item) => {
    await api.delete(itemPath(item))
    note(`Deleted ${item}`)
  })
}

function list({ api, command }: Call): Promise<void> {
  const trashed = api.list<Record<string, unknown>>('/trash')
  return printList(command, trashed, members('id', 'name', 'owner', 'deleted_at', 'expires_at'))
}

async function restore({ api, command }: Call, items: string[]): Promise<void> {
  const restored: Item[] = []
  await forEach(items, async (item) => {
    restored.push(await api.post(`${trashPath(item)}/restore`))
  })
  await printList(command, restored, members('id', 'name'))
}

async function purge({ api, options }: Call<{ yes?: boolean }>, items: string[]): Promise<void> {
  if (!options.yes && !/^y(es)?$/i.test(await ask('This cannot be undone. Go on? [y/N] ', 'Use --yes.'))) {
    throw new CommandError('Nothing was deleted.')
  }
  await forEach(items, async (item) => {
    await api.delete(trashPath(item))
    note(`Deleted ${item} for good`)
  })
}
