import { type Command, Option } from 'commander'
import { type Call, calling } from '../../action.ts'
import type { Credential } from '../../client/answers.ts'
import { path } from '../../client/api.ts'
import { instantOf } from '../../client/instants.ts'
import { note, printList, printResult } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { endTime, list, type Time } from '../../values.ts'
import { entryPath } from '../entries.ts'

interface Holder {
  user?: string
  service?: string
}

interface KeyOptions extends Holder {
  name?: string
  scopes?: string[]
  until?: Time
}

export function registerKeys(program: Command): void {
  const keys = program.command('keys').description('manage the keys of scripts and instruments')
  withHolder(keys.command('list', { isDefault: true }))
    .description('list the keys (the default)')
    .action(calling(listKeys))
  withHolder(keys.command('add'))
    .description('make a key, and print it')
    .option('--name <text>', 'what it is for')
    .addOption(
      new Option('--scopes <list>', 'of read, write, tickets and admin (default: the first three)')
        .argParser(list)
        .conflicts('service'),
    )
    .option('--until <time>', 'when it expires', endTime)
    .action(calling(add))
  withHolder(keys.command('rm <id>')).description('revoke a key').action(calling(remove))
}

function withHolder(command: Command): Command {
  return command
    .addOption(new Option('--user <id>', "another user's, not your own").conflicts('service'))
    .option('--service <id>', "a service's")
}

const keysPath = ({ user = 'me', service }: Holder): string =>
  `${service === undefined ? entryPath('user', user) : entryPath('service', service)}/keys`

function listKeys({ api, command, options }: Call<Holder>): Promise<void> {
  const columns = members<Credential>('id', 'name', 'scopes', 'last_used_at', 'expires_at')
  return printList(command, api.list<Credential>(keysPath(options)), columns)
}

async function add({ api, command, options }: Call<KeyOptions>): Promise<void> {
  const terms = {
    name: options.name,
    scopes: options.scopes,
    expires_at: await instantOf(api, options.until),
  }
  const key = await api.post<Credential & { token: string }>(keysPath(options), terms)
  note(`Made the key ${key.id}. It is shown only this once.`)
  printResult(command, key, key.token)
}

async function remove({ api, options }: Call<Holder>, id: string): Promise<void> {
  await api.delete(keysPath(options) + path`/${id}`)
  note(`Revoked the key ${id}`)
}
