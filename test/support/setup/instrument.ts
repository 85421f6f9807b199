import { cp, glob, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { createInstrumenter } from '@vitest/istanbul-lib-instrument'
import { transformWithOxc } from 'vite'
import { ROOT } from '../../../cli/serve/wrangler.ts'

/**
 * Mirrors the project in `folder` with coverage counters in src/, and returns the Worker's entry there.
 * Instrumenting the finished bundle instead would slow down every library in it.
 */
export async function instrumentSource(folder: string): Promise<string> {
  await rm(folder, { recursive: true, force: true })
  await cp(join(ROOT, 'src'), join(folder, 'src'), { recursive: true })
  for (const name of await readdir(ROOT)) {
    if (name !== 'src') await symlink(join(ROOT, name), join(folder, name))
  }

  const instrumenter = createInstrumenter({
    esModules: true,
    produceSourceMap: true,
    ignoreLines: true,
    // The default finds the global scope with `new Function`, which workerd forbids.
    coverageGlobalScope: 'globalThis',
    coverageGlobalScopeFunc: false,
  })
  for await (const name of glob('src/**/*.{ts,tsx}', { cwd: folder, exclude: ['**/*.d.ts'] })) {
    const path = join(ROOT, name)
    // Vitest's own transform, so that the positions match those from the unit tests and the counts add up.
    const { code, map } = await transformWithOxc(await readFile(path, 'utf8'), path)
    // The suffix keeps these counters apart from Vitest's until both are mapped back to the source.
    const counted = instrumenter.instrumentSync(code, `${path}.workerd`, { ...map, sources: [path] })
    const inlineMap = Buffer.from(JSON.stringify(instrumenter.lastSourceMap())).toString('base64')
    await writeFile(
      join(folder, name),
      `${counted}\n//# sourceMappingURL=data:application/json;base64,${inlineMap}`,
    )
  }
  return join(folder, 'src/index.ts')
}
