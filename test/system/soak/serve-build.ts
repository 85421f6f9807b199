// What `npm start` serves, from a bundle that is ready: building it anew would be most of every restart.

import { readFileSync } from 'node:fs'
import { deserialize } from 'node:v8'
import { startServer } from '../../../cli/serve/server.ts'

const [bundle, state] = process.argv.slice(2)
const build = deserialize(readFileSync(bundle))
const flags = { state, host: '127.0.0.1', port: 0, trustProxy: false }
const server = await startServer({ ...flags, build, env: process.env, log() {} })
console.log(`listening on ${server.url},`)
await server.runtime.sweep()
