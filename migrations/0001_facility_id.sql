CREATE TABLE `facility` (
	`id` text PRIMARY KEY NOT NULL
);
