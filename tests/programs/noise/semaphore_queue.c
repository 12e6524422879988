/* The semaphore counts queued jobs, so the list has one after each wait. */
//@ memory: unknown
#include <pthread.h>
#include <semaphore.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct link { struct link *next, *prev; };
struct job { char *text; struct link link; };
static struct link queue = { &queue, &queue };
static sem_t ready;
static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static void *worker(void *unused)
{
    for (;;) {
        if (sem_wait(&ready)) return NULL;
        pthread_mutex_lock(&mu);
        struct job *j = (struct job *)((char *)queue.next - offsetof(struct job, link));
        j->link.next->prev = j->link.prev;
        j->link.prev->next = j->link.next;
        pthread_mutex_unlock(&mu);
        free(j->text);
        free(j);
    }
}
int start(pthread_t *t) { sem_init(&ready, 0, 0); return pthread_create(t, NULL, worker, NULL); }
void post(const char *s)
{
    struct job *j = malloc(sizeof *j);
    if (!j) return;
    j->text = strdup(s);
    pthread_mutex_lock(&mu);
    j->link = (struct link){ &queue, queue.prev };
    queue.prev->next = &j->link;
    queue.prev = &j->link;
    pthread_mutex_unlock(&mu);
    sem_post(&ready);
}
