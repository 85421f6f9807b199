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

/** Frames one of an instrument's pages. Without `section` there are no tabs, as for a non-manager. */
export function instrumentPage(
  instrument: Instrument,
  section: keyof typeof SECTIONS | undefined,
  body: Child,
): Page {
  const path = instrumentPath(instrument.id)
  const tabs = Object.entries(SECTIONS).map(([tail, label]) => [label, path + tail] as const)
  return {
    title: instrument.title ?? instrument.id,
    back: ['Instruments', HOME],
    actions: (
      <a class="button" href={dataPath('service', instrument.id)}>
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
