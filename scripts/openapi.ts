// Prints the OpenAPI document without starting a server. The optional argument is the server's origin in the
// document.

import { fileURLToPath } from 'node:url'
import type { OpenAPIObject } from 'openapi3-ts/oas31'
import { runnerImport } from 'vite'

const ROOT = fileURLToPath(new URL('../src/site.ts', import.meta.url))

/** Loads the resource tree through Vite, because the tree imports JSX and style sheets, which Node cannot load. */
export async function loadOpenApi(origin: string): Promise<OpenAPIObject> {
  const { module } = await runnerImport<{ openApiDocument: (origin: string) => OpenAPIObject }>(ROOT)
  return module.openApiDocument(origin)
}

if (import.meta.main) {
  console.log(JSON.stringify(await loadOpenApi(process.argv[2] ?? 'http://127.0.0.1:8787'), null, 2))
}
