import { wrappedIn } from '../../../support/wrapped.ts'

/** Does what Cloudflare's Browser Integrity Check does to urllib, so that an example which works here works there. */
export const refusingUrllib = wrappedIn(`
  import worker from './bundle.js'
  export default {
    fetch: (request, ...rest) =>
      /^Python-urllib/.test(request.headers.get('User-Agent'))
        ? new Response('error code: 1010', { status: 403 })
        : worker.fetch(request, ...rest),
  }`)
