/* A block must go back to an allocator that knows it. */
//@ cflags: -nostdinc -Iinclude
//@ status matching: proved
//@ status by_address: proved
//@ status managed: proved
//@ finding: another allocator, 'vmalloc'
#include <linux/slab.h>

void matching(struct kmem_cache *cache, size_t size)
{
	kvfree(kmalloc(8, GFP_KERNEL));
	kvfree(vmalloc(8));
	kvfree(kvmalloc(size, GFP_KERNEL));
	kfree(kvmalloc(8, GFP_KERNEL));
	kfree(kmem_cache_alloc(cache, GFP_KERNEL));
	kmem_cache_free(cache, kmem_cache_zalloc(cache, GFP_KERNEL));
	kfree_const(kstrdup_const("name", GFP_KERNEL));
}

void by_address(size_t size)
{
	void *table = kvmalloc(size, GFP_KERNEL);
	if (is_vmalloc_addr(table))
		vfree(table);
	else
		kfree(table);
}

void managed(struct device *device)
{
	devm_kzalloc(device, 8, GFP_KERNEL);
	devm_kfree(device, devm_kzalloc(device, 8, GFP_KERNEL));
}

void pages_to_slab(void) { kfree(vmalloc(8)); } /* expect: invalid-free */
void slab_to_pages(void) { vfree(kmalloc(8, GFP_KERNEL)); } /* expect: invalid-free */
void either_to_slab(size_t size) { kfree(kvmalloc(size, GFP_KERNEL)); } /* expect: invalid-free */
void managed_to_slab(struct device *device) { kfree(devm_kzalloc(device, 8, GFP_KERNEL)); } /* expect: invalid-free */
void lost(struct kmem_cache *cache) { kmem_cache_alloc(cache, GFP_KERNEL); } /* expect: leak */
