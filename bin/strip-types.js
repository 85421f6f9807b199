// Node runs TypeScript as it is, except under node_modules. Lifting that for this package alone leaves it
// with no build step, so that it installs from git even where npm may run no scripts.

import { readFileSync } from 'node:fs'
import { registerHooks, stripTypeScriptTypes } from 'node:module'

const PACKAGE = new URL('..', import.meta.url).href

if (PACKAGE.includes('/node_modules/')) {
  registerHooks({
    load(url, context, next) {
      if (!url.startsWith(PACKAGE) || !url.endsWith('.ts')) return next(url, context)
      return { format: 'module', source: strip(readFileSync(new URL(url), 'utf8')), shortCircuit: true }
    },
  })
}

/** Without the warning that the function is experimental, which is of no use to a user. */
function strip(source) {
  const { emitWarning } = process
  process.emitWarning = () => {}
  try {
    return stripTypeScriptTypes(source)
  } finally {
    process.emitWarning = emitWarning
  }
}
