import type { Command } from 'commander'
import { type Call, calling } from '../../action.ts'
import { ApiError } from '../../client/errors.ts'
import { usageError } from '../../errors.ts'
import { readInput, readPassword, readPipedSecret } from '../../input.ts'
import {
  note,
  printJson,
  printList,
  printObject,
  printResult,
  printWarnings,
  wantsJson,
} from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { bytes } from '../../values.ts'
import { addEntryCommands, changeEntry, createEntry, entryPath, orNull } from '../entries.ts'

interface UserOptions {
  name?: string
  email?: string
  admin?: boolean
  disabled?: boolean
  quota?: number | false
  passwordStdin?: boolean
}

interface Invitation {
  url: string
  expires_at: string
}

interface Roster {
  items: { id: string; email: string | null; groups: string[]; new: boolean; invitation: Invitation | null }[]
  new_groups: string[]
  warnings: string[]
}

export function registerUsers(program: Command): void {
  const users = program.command('users').description('manage accounts')
  users.command('list', { isDefault: true }).description('list the users (the default)').action(calling(list))
  withFields(users.command('add <id>'))
    .description('make an account, and an invitation to choose its password')
    .option('--password-stdin', 'set the password on standard input instead')
    .action(calling(add))
  withFields(users.command('set <id>')).description('change an account').action(calling(set))
  users
    .command('import <file>')
    .description('make accounts and memberships from a roster in .xlsx, CSV or JSON: all rows or none')
    .option('--dry-run', 'only check it, and show what would happen')
    .action(calling(importRoster))
  users.command('invite <id>').description('print a link at which to set a password').action(calling(invite))
  users
    .command('password [id]')
    .description("change your password, or reset another user's")
    .option(
      '--password-stdin',
      'read it from standard input; for your own, on the line after the current one',
    )
    .action(calling(setPassword))
  addEntryCommands(users, 'user')
}

function withFields(command: Command): Command {
  return command
    .option('--name <text>', 'the full name')
    .option('--email <address>', 'the email address')
    .option('--admin', 'make the user an admin')
    .option('--no-admin', 'make the user an ordinary one')
    .option('--disabled', 'lock the user out')
    .option('--no-disabled', 'let the user in')
    .option('--quota <size>', 'the most that the user may store, such as 500GB', bytes)
    .option('--no-quota', 'set no such limit')
}

function fieldsOf({ name, email, admin, disabled, quota }: UserOptions): object {
  return {
    name: orNull(name),
    email: orNull(email),
    admin,
    disabled,
    quota_bytes: quota === false ? null : quota,
  }
}

function list({ api, command }: Call): Promise<void> {
  return printList(
    command,
    api.list<Record<string, unknown>>('/users'),
    members('id', 'name', 'email', 'admin', 'disabled'),
  )
}

async function add(call: Call<UserOptions>, id: string): Promise<void> {
  const password = call.options.passwordStdin ? await readPipedSecret() : undefined
  const user = await createEntry(call, 'user', id, { ...fieldsOf(call.options), password })
  if (password !== undefined || call.options.disabled) return printObject(call.command, user)
  const invitation = await newInvitation(call, id).catch((error: unknown) => {
    note(`Made the user ${id}, but no invitation.`)
    throw error
  })
  printObject(call.command, { ...user, invitation: wantsJson(call.command) ? invitation : invitation.url })
}

function set(call: Call<UserOptions>, id: string): Promise<void> {
  return changeEntry(call, 'user', id, fieldsOf(call.options))
}

const newInvitation = ({ api }: Call, id: string): Promise<Invitation> =>
  api.post(`${entryPath('user', id)}/invitations`)

async function invite(call: Call, id: string): Promise<void> {
  const invitation = await newInvitation(call, id)
  printResult(call.command, invitation, invitation.url)
}

async function importRoster(
  { api, command, options }: Call<{ dryRun?: boolean }>,
  file: string,
): Promise<void> {
  const request = { body: await readInput(file), query: { dry_run: options.dryRun } }
  const roster = await api.json<Roster>('POST', '/users', request).catch((error: unknown) => {
    // The error itself names only the first mistake.
    const mistakes =
      error instanceof ApiError && Array.isArray(error.problem.errors) ? error.problem.errors : []
    if (mistakes.length > 1) for (const { detail } of mistakes) note(detail)
    throw error
  })
  printWarnings(roster)
  if (wantsJson(command)) return printJson(roster)
  await printList(command, roster.items, {
    ...members('id', 'email', 'groups', 'new'),
    invitation: ({ invitation }) => invitation?.url,
  })
  if (roster.new_groups.length > 0) note(`New groups: ${roster.new_groups.join(', ')}`)
  if (options.dryRun) note('That was a dry run. Nothing has changed.')
}

async function setPassword({ api, options }: Call<{ passwordStdin?: boolean }>, given = 'me'): Promise<void> {
  const me = await api.get<{ id: string }>('/users/me')
  const isOwn = ['me', me.id].includes(given.toLowerCase())
  const lines = options.passwordStdin ? (await readPipedSecret()).split(/\r?\n/) : await askPasswords(isOwn)
  if (lines.length !== (isOwn ? 2 : 1)) {
    throw usageError(isOwn ? 'Give two lines: the current password, then the new.' : 'Give just one line.')
  }
  const body = { password: lines.pop(), current_password: lines.pop() }
  await api.put(`${entryPath('user', given)}/password`, body)
  note('The password is changed.')
}

async function askPasswords(isOwn: boolean): Promise<string[]> {
  const current = isOwn ? [await readPassword(false, 'Current password: ')] : []
  const next = await readPassword(false, 'New password: ')
  if (next !== (await readPassword(false, 'Once more: '))) throw usageError('The two passwords differ.')
  return [...current, next]
}
