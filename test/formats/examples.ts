import { readdirSync } from 'node:fs'
import type { Example } from './example.ts'

const folder = new URL('examples/', import.meta.url)
const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.ts'),
)
const modules = await Promise.all(files.sort().map((name) => import(new URL(name, folder).href)))

/** Of every format. */
export const EXAMPLES: Example[] = modules.flatMap((module) => module.EXAMPLES ?? [])
