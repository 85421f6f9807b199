import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Module } from '../../cli/serve/runtime.ts'

/** The probe as modules of a Worker. The first is its entry. */
export function probeModules(): Module[] {
  const parts = readdirSync(join(import.meta.dirname, 'probe')).map((name) => `probe/${name}`)
  return ['probe.js', ...parts].map((path) => ({
    type: 'ESModule',
    path,
    contents: readFileSync(join(import.meta.dirname, path), 'utf8'),
  }))
}
