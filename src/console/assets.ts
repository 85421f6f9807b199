// Serves the console's scripts, style sheets and icon, which are bundled into the Worker as text.

import { sha256Of } from '../bytes.ts'
import { anyone } from '../contracts/rules.ts'
import type { Visit } from '../contracts/visit.ts'
import { operation } from '../http/operation.ts'
import { param, type Resource } from '../http/resource.ts'
import { notFound } from '../problem.ts'
import enhance from './assets/enhance.js?raw' with { type: 'text' }
import icon from './assets/icon.svg?raw' with { type: 'text' }
import base from './assets/styles/base.css?raw' with { type: 'text' }
import components from './assets/styles/components.css?raw' with { type: 'text' }
import forms from './assets/styles/forms.css?raw' with { type: 'text' }
import items from './assets/styles/items.css?raw' with { type: 'text' }
import preview from './assets/styles/preview.css?raw' with { type: 'text' }
import reference from './assets/styles/reference.css?raw' with { type: 'text' }
import staff from './assets/styles/staff.css?raw' with { type: 'text' }
import transfer from './assets/transfer.js?raw' with { type: 'text' }
import unfinished from './assets/unfinished.js?raw' with { type: 'text' }
import upload from './assets/upload.js?raw' with { type: 'text' }
import uploadRow from './assets/upload-row.js?raw' with { type: 'text' }

const CSS = 'text/css; charset=utf-8'
const SCRIPT = 'text/javascript; charset=utf-8'

const STYLES = [base, components, forms, items, preview, reference, staff]

const FILES = {
  'console.css': { type: CSS, text: STYLES.join('\n') },
  'enhance.js': { type: SCRIPT, text: enhance },
  'icon.svg': { type: 'image/svg+xml', text: icon },
  'transfer.js': { type: SCRIPT, text: transfer },
  'unfinished.js': { type: SCRIPT, text: unfinished },
  'upload-row.js': { type: SCRIPT, text: uploadRow },
  'upload.js': { type: SCRIPT, text: upload },
} as const

export type AssetName = keyof typeof FILES

const versions = new Map<AssetName, string>()

function versionOf(name: AssetName): string {
  const version = versions.get(name) ?? sha256Of(FILES[name].text).slice(0, 12)
  versions.set(name, version)
  return version
}

/** The URL changes with the file's content, so a browser may cache the file for ever. */
export const assetUrl = (name: AssetName): string => `/console/assets/${name}?v=${versionOf(name)}`

const isAsset = (name: string): name is AssetName => Object.hasOwn(FILES, name)

export const assets: Resource<Visit> = {
  lookup: param('name', (_visit: Visit, name: string) => ({ name }), {
    GET: operation({
      summary: "Get one of the console's own files",
      allow: anyone,
      handle({ name, url }) {
        if (!isAsset(name)) throw notFound('The console has no such file.')
        const isCurrent = url.searchParams.get('v') === versionOf(name)
        const caching = isCurrent ? 'public, max-age=31536000, immutable' : 'no-cache'
        return new Response(FILES[name].text, {
          headers: { 'Content-Type': FILES[name].type, 'Cache-Control': caching },
        })
      },
    }),
  }),
}
