import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { serialize } from 'node:v8'
import type { TestProject } from 'vitest/node'
import { build } from '../../../cli/serve/build.ts'
import { startOnce } from './first-start.ts'
import { instrumentSource } from './instrument.ts'

declare module 'vitest' {
  interface ProvidedContext {
    /** A folder for this run alone, removed when it ends. It holds the serialised `build`, a `started` state, and `openapi.json`. */
    scratch: string
  }
}

export default async function setup(project: TestProject) {
  const scratch = await mkdtemp(join(tmpdir(), 'matisse-test-'))
  const cleanUp = () => rm(scratch, { recursive: true, force: true })
  const buildOnce = async () => {
    const entry = project.config.coverage.enabled
      ? await instrumentSource(join(scratch, 'project'))
      : undefined
    const built = await build(entry)
    await writeFile(join(scratch, 'build'), serialize(built))
    await startOnce(built, join(scratch, 'started'), join(scratch, 'openapi.json'))
  }
  await buildOnce().catch(async (error: unknown) => {
    await cleanUp()
    throw error
  })
  project.onTestsRerun(buildOnce)
  project.provide('scratch', scratch)
  return cleanUp
}
