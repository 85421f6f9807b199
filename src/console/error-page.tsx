import type { Visit } from '../contracts/visit.ts'
import { onlyReads } from '../http/resource.ts'
import type { Problem } from '../problem.ts'
import { goTo, HOME, localPath, withQuery } from './navigation.ts'
import { SIGN_IN } from './paths.ts'
import { render } from './render.tsx'

const TITLES: Readonly<Record<number, string>> = {
  403: 'Not allowed',
  404: 'Not found',
  413: 'Too large',
  500: 'Something failed',
  503: 'Try again in a moment',
}

export async function errorPage(
  visit: Visit,
  { status, message, headers }: Problem,
  [label, path]: readonly [string, string] = ['Go to the instruments', HOME],
): Promise<Response> {
  const { url, request } = visit
  if (status === 401) {
    const isPage = onlyReads(request)
    // A form's action may have no page of its own, so after signing in return to the page with the form.
    const wanted = isPage ? url : URL.parse(request.headers.get('Referer') ?? '')
    const next = wanted ? localPath(wanted.pathname + wanted.search) : undefined
    const target = withQuery(SIGN_IN, { next })
    return goTo(visit, target, isPage ? undefined : 'Your session had ended, so nothing was changed.')
  }
  const body = (
    <div class="card">
      <p>{message.replace('GET / lists the interfaces.', '')}</p>
      <a class="button" href={path}>
        {label}
      </a>
    </div>
  )
  const response = await render(
    visit,
    { title: TITLES[status] ?? 'That did not work', body, narrow: true },
    { status },
  )
  for (const [name, value] of Object.entries(headers)) response.headers.set(name, value)
  return response
}
