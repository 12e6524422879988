#ifndef QUEUE_H
#define QUEUE_H

/* Returns 0, or -1 if memory is short. */
int queue_submit(int owner, int cost);

/* Drops every job of one owner. */
void queue_cancel(int owner);

/* Runs and removes all jobs, and returns what they cost. */
long queue_drain(void);

#endif
