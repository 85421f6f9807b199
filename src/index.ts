// The Worker's two entries: `fetch` answers requests, and `scheduled` runs the sweep and reindexes.

import { redact } from './auth/credentials/tokens.ts'
import { type Env, readConfig } from './config.ts'
import { MENU } from './console/console.ts'
import { type Context, createContext } from './context.ts'
import { protectBrowser } from './contracts/browser.ts'
import { arrive, type Visit } from './contracts/visit.ts'
import { createApp } from './http/app.ts'
import { Log } from './http/log.ts'
import { Memory, memoryOf } from './memory.ts'
import { Problem } from './problem.ts'
import { runEach, sweep } from './services/admin/sweep.ts'
import { findRoom, isFull } from './services/room.ts'
import { reindex } from './services/search/reindex.ts'
import { root } from './site.ts'

const log = new Log(redact)

const laterIn =
  (execution: Pick<ExecutionContext, 'waitUntil'>, id: string): Context['later'] =>
  (work) =>
    execution.waitUntil(work.catch((error: unknown) => log.error(id, error)))

const app = createApp<Env, Visit>({
  root,
  log,
  settings(env) {
    const config = readConfig(env)
    if (config instanceof Problem) return { corsOrigins: [], displayExceptions: false }
    return { corsOrigins: config.CORS_ORIGINS, displayExceptions: config.DISPLAY_EXCEPTIONS }
  },
  arrive: (request, env, execution, id) =>
    arrive(
      request,
      createContext(env, request.headers.get('CF-Connecting-IP'), laterIn(execution, id), memoryOf(request)),
      MENU,
    ),
  callerOf: (visit) => visit.auth.label,
  leave: protectBrowser,
})

/** Skipped when the database is full, because newer readers may find more fields and so enlarge the index. */
async function reindexIfRoom(ctx: Context): Promise<void> {
  if (!isFull(await findRoom(ctx))) await reindex(ctx)
}

export default {
  fetch: app.fetch,
  async scheduled(_controller, env, execution) {
    try {
      const ctx = createContext(env, null, laterIn(execution, 'sweep'), new Memory())
      await runEach(ctx, [sweep, reindexIfRoom])
    } catch (error) {
      log.error('sweep', error)
      throw new Error('The sweep failed. The error log has the cause.')
    }
  },
} satisfies ExportedHandler<Env>
