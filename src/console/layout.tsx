import type { Child } from 'hono/jsx'
import { isAdmin } from '../auth/policy/policy.ts'
import type { MenuEntry } from '../contracts/visit.ts'
import { assetUrl } from './assets.ts'
import { Action } from './forms/form.tsx'
import { HOME, type Notice, withQuery } from './navigation.ts'
import type { Page, Scene } from './page.tsx'
import { ACCOUNT, SIGN_IN, SIGN_OUT } from './paths.ts'
import { Secret } from './ui/values.tsx'

type Links = readonly Pick<MenuEntry, 'label' | 'path'>[]

function isWithin(here: string, path: string): boolean {
  if (path === HOME) return /^\/console\/?$|^\/console\/instruments\b/.test(here)
  return here === path || here.startsWith(`${path}/`)
}

const Menu = ({ label, links, here }: { label: string; links: Links; here: string }): Child => (
  <nav aria-label={label}>
    {links.map(({ label: text, path }) => (
      <a href={path} aria-current={isWithin(here, path) ? 'page' : undefined}>
        {text}
      </a>
    ))}
  </nav>
)

function Sidebar({ visit: { url, menu }, viewer }: Scene): Child {
  const here = url.pathname
  const linksFor = (...whom: MenuEntry['for'][]): Links => menu.filter((entry) => whom.includes(entry.for))
  const next = /^\/console\/(items|instruments)/.test(here) ? here + url.search : undefined
  return (
    <header class="sidebar">
      <a class="brand" href={HOME}>
        <img src={assetUrl('icon.svg')} alt="" width="28" height="28" />
        Matisse
      </a>
      <div class="menus">
        <Menu
          label="Main"
          links={viewer ? linksFor('everyone', 'members') : linksFor('everyone')}
          here={here}
        />
        {viewer && isAdmin(viewer) && <Menu label="Staff" links={linksFor('staff')} here={here} />}
      </div>
      <div class="who">
        {viewer ? (
          <>
            <Menu label="Account" links={[{ label: viewer.userId, path: ACCOUNT }]} here={here} />
            <Action to={SIGN_OUT} label="Sign out" look="quiet" />
          </>
        ) : (
          <Menu
            label="Account"
            links={[{ label: 'Sign in', path: withQuery(SIGN_IN, { next }) }]}
            here={here}
          />
        )}
      </div>
    </header>
  )
}

export const Layout = ({
  page,
  scene,
  notice,
  warning,
}: {
  page: Page
  scene: Scene
  notice: Notice | undefined
  /** About the facility, and shown on every page. */
  warning: string | undefined
}): Child => (
  <html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      {!page.indexable && <meta name="robots" content="noindex" />}
      <title>{`${scene.failure ? 'Not done: ' : ''}${page.title} · Matisse`}</title>
      <link rel="icon" href={assetUrl('icon.svg')} />
      <link rel="stylesheet" href={assetUrl('console.css')} />
      {(['enhance.js', ...(page.scripts ?? [])] as const).map((name) => (
        <script type="module" src={assetUrl(name)} />
      ))}
      {page.head}
    </head>
    <body>
      <a class="skip" href="#content">
        Skip to the content
      </a>
      <Sidebar {...scene} />
      <main id="content" class={page.narrow ? 'narrow' : undefined}>
        {warning && (
          <div class="notice warn" role="note">
            <p>{warning}</p>
          </div>
        )}
        {page.back && (
          <a class="back" href={page.back[1]}>
            {page.back[0]}
          </a>
        )}
        <div class="heading">
          <div>
            <h1>{page.title}</h1>
            {page.lead && <p class="lead">{page.lead}</p>}
          </div>
          {page.actions && <div class="row">{page.actions}</div>}
        </div>
        {notice && (
          <div class={notice.tone ? `notice ${notice.tone}` : 'notice'} role="status">
            <p>{notice.text}</p>
            {notice.secret && <Secret value={notice.secret} />}
          </div>
        )}
        {scene.failure && (
          <div class="notice bad" role="alert">
            <p>{scene.failure.summary}</p>
          </div>
        )}
        {page.body}
      </main>
    </body>
  </html>
)
