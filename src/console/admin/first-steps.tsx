import type { Child } from 'hono/jsx'
import type { SetupProgress } from '../../services/admin/first-steps.ts'
import { instrumentPath, NEW_INSTRUMENT, NEW_USER } from '../paths.ts'
import { Card } from '../ui/blocks.tsx'
import { Badge } from '../ui/values.tsx'

/** A checklist for a new facility. It is hidden once every step is done, or an instrument and data exist. */
export function FirstSteps({ progress }: { progress: SetupProgress | undefined }): Child {
  if (!progress) return null
  const { firstInstrument, hasColleague, hasAccess, hasKey, hasData } = progress
  const instrument = instrumentPath(firstInstrument ?? '')
  const steps = [
    {
      done: firstInstrument,
      title: 'Add your first instrument',
      path: NEW_INSTRUMENT,
      why: 'A microscope, a spectrometer, or anything else that people sign in at.',
    },
    {
      done: hasColleague,
      title: 'Invite people',
      path: NEW_USER,
      why: 'One at a time, or a whole class from a spreadsheet.',
    },
    {
      done: hasAccess,
      title: 'Say who may use the instrument',
      path: `${instrument}/access`,
      why: 'A user or a group, for good or until a date.',
    },
    {
      done: hasKey,
      title: "Connect the instrument's computer",
      path: `${instrument}/keys`,
      why: 'With a key, it can check users, store data and show as online.',
    },
  ]
  const next = steps.find(({ done }) => !done)
  if (!next || (firstInstrument && hasData)) return null
  return (
    <Card title="Set up your facility">
      <ol class="steps">
        {steps.map((step) => (
          <li aria-current={step === next ? 'step' : undefined}>
            <div>
              <h3>{step.title}</h3>
              <p class="hint">{step.why}</p>
            </div>
            {step.done ? <Badge tone="good">Done</Badge> : null}
            {step === next && (
              <a class="button primary" href={step.path}>
                Take this step
              </a>
            )}
          </li>
        ))}
      </ol>
    </Card>
  )
}
