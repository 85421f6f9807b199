// hash-wasm carries its modules as base64 and compiles them at run time, which a Worker may not do. This
// writes its SHA-256 module to a file that the bundle can import. Wrangler runs it before every build.

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'

const source = readFileSync(
  createRequire(import.meta.url).resolve('hash-wasm/dist/sha256.umd.min.js'),
  'utf8',
)
const wasm = Buffer.from(/name:"sha256",data:"([^"]+)"/.exec(source)?.[1] ?? '', 'base64')
if (!WebAssembly.validate(wasm)) throw new Error('This version of hash-wasm keeps its module elsewhere.')

const target = new URL('../generated/sha256.wasm', import.meta.url)
if (!existsSync(target) || !wasm.equals(readFileSync(target))) {
  // Write a draft and rename it, because another build may be reading the target.
  const draft = new URL(`${target}.${process.pid}`)
  writeFileSync(draft, wasm)
  renameSync(draft, target)
}
