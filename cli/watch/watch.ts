import { realpath, stat } from 'node:fs/promises'
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Api } from '../client/api.ts'
import { configFolder } from '../client/config.ts'
import { CommandError, messageOf, usageError } from '../errors.ts'
import { note, warn } from '../output/print.ts'
import { printable, printableJson } from '../output/text.ts'
import { stopRequested } from '../serve/signals.ts'
import { sha256Of } from '../transfer/read.ts'
import { type Filter, type Scan, scan } from '../transfer/scan.ts'
import { Courier, type Delivery } from './courier.ts'
import { Dispatcher } from './dispatcher.ts'
import { Journal } from './journal.ts'
import { type Plan, Planner } from './plan.ts'
import { Troubles } from './troubles.ts'

export interface WatchOptions extends Filter {
  readonly owner?: string
  readonly once?: boolean
  readonly settle: number
  readonly pairWait: number
  readonly interval: number
  readonly state?: string
  readonly jobs: number
  readonly json: boolean
}

const MIN_INTERVAL_MS = 50
// With --once, an owner who has been refused is not asked about for each of their files.
const ONCE_HOLD_MS = 60_000
// A running watcher comes back to a file anyway, so it retries only enough to bridge a brief failure.
const ATTEMPTS = { once: 6, forever: 2 }

/** Scans the folder again and again, since network folders send no reliable change events. */
export async function watch(api: Api, folder: string, options: WatchOptions): Promise<void> {
  const { once, owner, jobs, json } = options
  const root = resolve(folder)
  const intervalMs = Math.max(MIN_INTERVAL_MS, options.interval * 1000)
  const settleMs = options.settle * 1000
  const journal = await Journal.open(await journalPath(api, root, options))
  const troubles = new Troubles(once ? ONCE_HOLD_MS : intervalMs, warn)
  const planner = new Planner({ settleMs, pairMs: once ? 0 : options.pairWait * 1000 })
  const retry = { attempts: once ? ATTEMPTS.once : ATTEMPTS.forever }
  const courier = new Courier({ api, retry, onWarning: warn }, owner)
  const dispatcher = new Dispatcher({
    courier,
    journal,
    troubles,
    jobs,
    announce: (done) => announce(done, json),
  })

  async function look(): Promise<Scan & Plan> {
    const from = performance.now()
    const found = await scan(root, options)
    for (const { name, error } of found.unreadable)
      troubles.add(`path ${name}`, `${name}: ${messageOf(error)}`)
    for (const { name, reason } of found.skipped) {
      if (reason === 'a link') troubles.add(`path ${name}`, `${name} is left out: it is a link.`)
    }
    return { ...found, ...planner.plan(found.files, journal.entries, from, performance.now()) }
  }

  if (once) {
    let found = await look()
    if (found.waiting.length > 0) {
      // A timer may fire a little early.
      await sleep(settleMs + MIN_INTERVAL_MS)
      found = await look()
    }
    dispatcher.offer(found.ready)
    await dispatcher.idle()
    if (dispatcher.fatal) throw dispatcher.fatal
    const { ready, waiting } = planner.plan(found.files, journal.entries, performance.now())
    for (const { name } of found.waiting) warn(`${name} is still being written.`)
    const left = ready.length + waiting.length + found.unreadable.length
    if (left > 0) throw new CommandError(`${left} not stored.`, dispatcher.exitCode)
    return
  }

  // The watcher can safely be cut off at any moment, so there is nothing to finish.
  stopRequested().then(() => process.exit(0))
  note(`Watching ${root} for ${api.url}`)
  while (!dispatcher.fatal) {
    try {
      dispatcher.offer((await look()).ready)
      if (troubles.clear('folder')) note(`${root} is back.`)
    } catch (error) {
      dispatcher.offer([])
      troubles.add('folder', `Waiting for the folder. ${messageOf(error)}`)
    }
    await sleep(intervalMs)
  }
  throw dispatcher.fatal
}

async function journalPath(api: Api, root: string, { state, owner }: WatchOptions): Promise<string> {
  // A missing folder is allowed, since it may be a network folder that is not mounted yet.
  if ((await stat(root).catch(() => undefined))?.isDirectory() === false)
    throw usageError(`${root} is not a folder.`)
  const folder = resolve(state ?? join(configFolder(), 'watch'))
  // The config folder is written to as well, and holds the credential.
  for (const own of [folder, resolve(configFolder())]) {
    const way = relative(await real(root), await real(own))
    if (way.split(sep)[0] === '..' || isAbsolute(way)) continue
    const remedy = own === folder && state ? '--state' : 'MATISSE_CONFIG_DIR'
    throw usageError(`${own} is inside the watched folder. Name another with ${remedy}.`)
  }
  const identity = await sha256Of([JSON.stringify([api.url, root, owner])])
  return join(folder, `${identity.slice(0, 16)}.jsonl`)
}

/** Resolves links in as much of the path as exists. */
const real = (path: string): Promise<string> =>
  realpath(path).catch(async () =>
    dirname(path) === path ? path : join(await real(dirname(path)), basename(path)),
  )

function announce({ event, entry: { name, item, sha256, sidecar } }: Delivery, json: boolean): void {
  if (!event) return
  const at = new Date().toISOString()
  const line = `${at}  ${event.padEnd(8)}  ${item ?? '-'}  ${name}${sidecar ? `, with ${sidecar.name}` : ''}`
  const report = { at, event, path: name, id: item, sha256, sidecar: sidecar?.name ?? null }
  console.log(json ? printableJson(report) : printable(line))
}
