import type { Command } from 'commander'
import { type Call, calling, PUBLIC } from '../../action.ts'
import { itemPath } from '../../client/answers.ts'
import { readInput } from '../../input.ts'
import { mergePatch } from '../../merge-patch.ts'
import { printDocument, printList, printObject, printResult, printWarnings } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { list, wholeNumber } from '../../values.ts'

type Row = Record<string, unknown>

interface Revised {
  revision: number
  format: string
  fields: number
  warnings: string[]
}

export function registerMeta(program: Command): void {
  const meta = program.command('meta').description("read or change an item's metadata")
  meta
    .command('get <item>', { isDefault: true })
    .description('print the document as it was written (the default)')
    .option('--revision <number>', 'an earlier one', wholeNumber(1))
    .action(calling(get, PUBLIC))
  meta
    .command('fields <item>')
    .description('list what search sees in it and in the file')
    .action(calling(fields, PUBLIC))
  meta.command('info <item>').description("show the item's own record").action(calling(info, PUBLIC))
  meta.command('history <item>').description('list the revisions').action(calling(history))
  meta
    .command('put <item> <file>')
    .description('store a file, or - for standard input, as the new revision')
    .option('--type <media-type>', 'its type, if its contents do not tell')
    .action(calling(put))
  meta
    .command('set <item> [key=value...]')
    .description('change members of a JSON document, as in sample.name=silicon')
    .option('--remove <keys>', 'members to take out', list)
    .action(calling(set))
}

const metadataPath = (item: string): string => `${itemPath(item)}/metadata`

async function get({ api, options }: Call<{ revision?: number }>, item: string): Promise<void> {
  const target = metadataPath(item) + (options.revision ? `/revisions/${options.revision}` : '')
  printDocument(await (await api.request('GET', target)).bytes())
}

async function fields({ api, command }: Call, item: string): Promise<void> {
  const seen = await api.get<{ items: Row[]; warnings: string[] }>(`${metadataPath(item)}/fields`)
  await printList(command, seen.items, members('key', 'type', 'value', 'unit', 'source'))
  printWarnings(seen)
}

async function info({ api, command }: Call, item: string): Promise<void> {
  printObject(command, await api.get(`${itemPath(item)}/info`))
}

function history({ api, command }: Call, item: string): Promise<void> {
  const revisions = api.list<Row>(`${metadataPath(item)}/revisions`)
  return printList(command, revisions, members('revision', 'created_at', 'user', 'service', 'format', 'size'))
}

async function put(
  { api, command, options }: Call<{ type?: string }>,
  item: string,
  file: string,
): Promise<void> {
  const headers = options.type ? { 'content-type': options.type } : {}
  printRevised(command, await api.json('PUT', metadataPath(item), { body: await readInput(file), headers }))
}

async function set(call: Call<{ remove?: string[] }>, item: string, assignments: string[]): Promise<void> {
  const patch = mergePatch(assignments, call.options.remove)
  printRevised(call.command, await call.api.patch(metadataPath(item), patch))
}

function printRevised(command: Command, revised: Revised): void {
  const { revision, format, fields } = revised
  printResult(command, revised, `Stored revision ${revision}, read as ${format}. Fields: ${fields}`)
  printWarnings(revised)
}
