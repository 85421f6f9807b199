import type { Child } from 'hono/jsx'
import { useScene } from '../../page.tsx'

/** Keeps the form that is sent `to` out of the way, until it is asked for or has been refused. */
export const Fold = ({ label, to, children }: { label: string; to: string; children: Child }): Child => (
  <details class="fold" open={useScene().failure?.action === to}>
    <summary>{label}</summary>
    {children}
  </details>
)
