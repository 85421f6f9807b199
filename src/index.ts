// The Worker's entries: `fetch` answers requests, `scheduled` runs the sweep and reindexes, and each `Shard`
// holds a part of the search index.

import { redact } from './auth/credentials/tokens.ts'
import { type Env, readConfig } from './config.ts'
import { MENU } from './console/console.ts'
import { type Context, createContext } from './context.ts'
import { protectBrowser } from './contracts/browser.ts'
import { arrive, type Visit } from './contracts/visit.ts'
import { createApp } from './http/app.ts'
import { Log } from './http/log.ts'
import { IndexShard } from './index/shard.ts'
import { Memory, memoryOf } from './memory.ts'
import { Problem } from './problem.ts'
import { runEach, sweep } from './services/admin/sweep.ts'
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

export class Shard extends IndexShard {
  protected override report(error: unknown): void {
    log.error('shard', error)
  }
}

export default {
  fetch: app.fetch,
  async scheduled(_controller, env, execution) {
    try {
      const ctx = createContext(env, null, laterIn(execution, 'sweep'), new Memory())
      await runEach(ctx, [sweep, reindex])
    } catch (error) {
      log.error('sweep', error)
      throw new Error('The sweep failed. The error log has the cause.')
    }
  },
} satisfies ExportedHandler<Env>
