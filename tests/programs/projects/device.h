struct device;

struct device_ops {
	int (*read)(struct device *d);
	void (*close)(struct device *d);
};

struct device {
	const struct device_ops *ops;
	int references, value;
};

struct device *device_open(void);
void device_get(struct device *d);
void device_put(struct device *d);
