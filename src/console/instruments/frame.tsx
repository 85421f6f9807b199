import type { Child } from 'hono/jsx'
import type { Instrument } from '../../services/instruments/instruments.ts'
import { HOME } from '../navigation.ts'
import type { Page } from '../page.tsx'
import { dataPath, instrumentPath } from '../paths.ts'
import { Tabs } from '../ui/tabs.tsx'

const SECTIONS = {
  '': 'About',
  '/access': 'Access',
  '/settings': 'Settings',
  '/keys': 'Keys',
  '/audit': 'History',
}

/** One of an instrument's pages. Without a section it is for a visitor, who has no others. */
export function instrumentPage(
  service: Instrument,
  section: keyof typeof SECTIONS | undefined,
  body: Child,
): Page {
  const path = instrumentPath(service.id)
  const tabs = Object.entries(SECTIONS).map(([tail, label]) => [label, path + tail] as const)
  return {
    title: service.title ?? service.id,
    back: ['Instruments', HOME],
    actions: (
      <a class="button" href={dataPath('service', service.id)}>
        See its data
      </a>
    ),
    body: (
      <>
        {section !== undefined && <Tabs tabs={tabs} here={path + section} />}
        {body}
      </>
    ),
  }
}
