import type { Child } from 'hono/jsx'

export type Tab = readonly [label: string, path: string]

export const Tabs = ({ tabs, here }: { tabs: readonly Tab[]; here: string }): Child => (
  <nav class="tabs" aria-label="Sections">
    {tabs.map(([label, path]) => (
      <a href={path} aria-current={path === here ? 'page' : undefined}>
        {label}
      </a>
    ))}
  </nav>
)
