import type { Child } from 'hono/jsx'
import { useScene } from '../../page.tsx'

/** Collapses the form that posts to `to`. It opens when the user clicks, or when the form was refused. */
export const Fold = ({ label, to, children }: { label: string; to: string; children: Child }): Child => (
  <details class="fold" open={useScene().failure?.action === to}>
    <summary>{label}</summary>
    {children}
  </details>
)
