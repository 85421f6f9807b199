import { type Command, InvalidArgumentError, Option } from 'commander'
import { parseOrigin } from '../../client/connect.ts'
import type { DeployOptions } from '../../deploy/deploy.ts'

// Those that `wrangler d1 create` offers.
const JURISDICTIONS = ['eu', 'us', 'fedramp']

export function registerDeploy(program: Command): void {
  program
    .command('deploy')
    .description('put a facility on Cloudflare, or bring it up to date')
    .option(
      '--name <name>',
      'of the Worker, its database and its bucket (default: as in wrangler.toml)',
      name,
    )
    .option(
      '--domain <host>',
      'a host name in one of your Cloudflare zones',
      (text) => new URL(parseOrigin(text)).host,
    )
    .addOption(
      new Option(
        '--jurisdiction <place>',
        "where a new facility's database, files and search index must stay",
      ).choices(JURISDICTIONS),
    )
    .option('--dry-run', 'build, and show the plan, without an account')
    .addOption(new Option('--guard', 'check the `wrangler deploy` that runs this command').hideHelp())
    .action(async (options: DeployOptions & { guard?: boolean }) =>
      options.guard
        ? (await import('../../deploy/guard.ts')).guardWranglerDeploy()
        : (await import('../../deploy/deploy.ts')).deploy(options),
    )
}

/** The name is used for the Worker, the database and the bucket. A bucket's rule is the strictest. */
function name(text: string): string {
  if (/^[a-z0-9][a-z0-9-]{1,61}[a-z0-9]$/.test(text)) return text
  throw new InvalidArgumentError('Give 3 to 63 lower-case letters, digits and inner hyphens.')
}
